import { MAX_NICE } from '../../models/policy.ts';
import type { Platform } from '../../models/scenario.ts';
import { formatNs, MS, US } from '../../models/time.ts';
import { SYSCTL_RANGES, tunablesOf } from '../../models/tunables.ts';
import type { Bound } from '../../properties/bounds/starvation.ts';
import type { Envelope } from '../../properties/envelope.ts';
import { boundFor } from '../fuzz/bound.ts';
import type { Remedy } from './result.ts';

/** The bound that holds for all of the envelopes. */
export function boundOver(platform: Platform, envelopes: readonly Envelope[] | string): Bound {
  if (typeof envelopes === 'string') return { boundNs: null, reason: envelopes };
  const bounds = envelopes.map((envelope) => boundFor(platform, envelope));
  return bounds.reduce((a, b) => ((b.boundNs ?? Infinity) > (a.boundNs ?? Infinity) ? b : a));
}

interface Alternative {
  readonly change: string;
  readonly platform: Platform;
  readonly envelopes: readonly Envelope[];
}

/** Changes of one kind, the smallest first. */
type Family = (platform: Platform, envelopes: readonly Envelope[]) => Iterable<Alternative>;

const narrowerNice: Family = function* (platform, envelopes) {
  const least = Math.min(...envelopes.map(({ leastNice }) => leastNice));
  const most = Math.min(
    MAX_NICE,
    Math.max(...envelopes.map(({ mostNice, victimNice }) => Math.max(mostNice, victimNice))),
  );
  for (let floor = least + 1; floor <= most; floor++) {
    const raised = envelopes.map((envelope) => ({
      ...envelope,
      leastNice: Math.max(floor, envelope.leastNice),
      mostNice: Math.max(floor, envelope.mostNice),
    }));
    // A victim below the floor would have to move as well, and is then another envelope's.
    const moved = raised
      .filter(({ victimNice }) => victimNice < floor)
      .map((envelope) => ({ ...envelope, victimNice: floor }));
    yield { change: `no task below nice ${floor}`, platform, envelopes: [...raised, ...moved] };
  }
};

const shorterLatency: Family = function* (platform, envelopes) {
  const below = (latencyNs: number): number => {
    const stepNs = latencyNs > 10 * MS ? MS : 100 * US;
    return (Math.ceil(latencyNs / stepNs) - 1) * stepNs;
  };
  const [leastNs] = SYSCTL_RANGES.sched_latency_ns;
  for (let latencyNs = below(tunablesOf(platform).latencyNs); latencyNs >= leastNs; latencyNs = below(latencyNs)) {
    const sysctl = { ...platform.sysctl, sched_latency_ns: latencyNs };
    yield { change: `sched_latency_ns=${latencyNs}`, platform: { ...platform, sysctl }, envelopes };
  }
};

const fasterTick: Family = function* (platform, envelopes) {
  const bearable = (hz: number): boolean =>
    4 * platform.hardware.timing.interruptNs <= tunablesOf({ ...platform, hz }).tickNs;
  for (const hz of [250, 300, 1000].filter((rate) => rate > platform.hz && bearable(rate))) {
    yield { change: `HZ=${hz}`, platform: { ...platform, hz }, envelopes };
  }
};

const fewerTasks: Family = function* (platform, envelopes) {
  const most = Math.max(...envelopes.map(({ tasks }) => tasks));
  for (let tasks = most - 1; tasks >= 2; tasks = Math.min(tasks - 1, Math.ceil(0.95 * tasks))) {
    yield {
      change: `at most ${tasks} tasks`,
      platform,
      envelopes: envelopes.map((envelope) => ({ ...envelope, tasks })),
    };
  }
};

const longerSteps: Family = function* (platform, envelopes) {
  for (const minRunNs of [10 * US, 100 * US, MS].filter((stepNs) =>
    envelopes.some((envelope) => envelope.minRunNs < stepNs),
  )) {
    const lengthened = envelopes.map((envelope) => ({ ...envelope, minRunNs: Math.max(minRunNs, envelope.minRunNs) }));
    yield { change: `no step under ${formatNs(minRunNs)}`, platform, envelopes: lengthened };
  }
};

/** The smallest change of each kind that makes the cut-rate safe. Each is checked by its own bound. */
export function remediesFor(platform: Platform, given: readonly Envelope[] | string, budgetNs: number): Remedy[] {
  if (typeof given === 'string') return [];
  const features = [...new Set(given.flatMap(({ allow }) => allow))];
  const envelopes = given.map((envelope) => ({ ...envelope, allow: [] }));
  const firstSafe = (alternatives: Iterable<Alternative>): Remedy[] => {
    for (const alternative of alternatives) {
      const { boundNs } = boundOver(alternative.platform, alternative.envelopes);
      if (boundNs !== null && boundNs <= budgetNs)
        return [{ change: alternative.change, boundUs: Math.ceil(boundNs / US) }];
    }
    return [];
  };
  const plain = `no use of ${features.join(', ')}`;
  const byPlainTasks = features.length > 0 ? firstSafe([{ change: plain, platform, envelopes }]) : [];
  if (byPlainTasks.length > 0) return byPlainTasks;
  return [narrowerNice, shorterLatency, fasterTick, fewerTasks, longerSteps]
    .flatMap((family) => firstSafe(family(platform, envelopes)))
    .map((remedy) => (features.length > 0 ? { ...remedy, change: `${plain}, and ${remedy.change}` } : remedy));
}
