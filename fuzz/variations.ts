import { extendProfile } from '../models/hardware/index.ts';
import { Random } from '../models/random.ts';
import type { Scenario } from '../models/scenario.ts';
import { simulate } from '../models/simulation.ts';
import { US } from '../models/time.ts';
import { tunablesOf } from '../models/tunables.ts';
import type { Step, TaskSpec } from '../models/workloads/task-spec.ts';

/** Each run and sleep is made up to this much longer or shorter. */
export const JITTER = 0.05;
/** Each task starts up to this many ticks later. */
export const OFFSET_TICKS = 2;

/** A seed for each thing that varies, so that the search can change one and keep the rest. With 0 it stays as written. */
interface Variation {
  readonly machine: number;
  readonly offsets: readonly number[];
  readonly jitters: readonly number[];
}

export interface Variant {
  readonly scenario: Scenario;
  /** Null if none of them waited. */
  readonly victim: string | null;
  readonly waitNs: number;
}

const wholeUs = (timeNs: number): number => Math.round(timeNs / US) * US;

function jittered(task: TaskSpec, seed: number): TaskSpec {
  const random = new Random(seed);
  const vary = (step: Step): Step => {
    if (!('lengthNs' in step)) return step;
    // Towards zero, so that no step leaves the range.
    const changeNs = Math.trunc((step.lengthNs * JITTER * (2 * random.fraction() - 1)) / US) * US;
    return { ...step, lengthNs: step.lengthNs + changeNs };
  };
  return seed === 0
    ? task
    : { ...task, phases: task.phases.map((phase) => ({ ...phase, steps: phase.steps.map(vary) })) };
}

function applied(scenario: Scenario, { machine, offsets, jitters }: Variation): Scenario {
  const { tickNs, rtPeriodNs } = tunablesOf(scenario);
  const tasks = scenario.tasks.map((task, index) => {
    const seed = offsets[index] as number;
    const offsetNs = seed === 0 ? 0 : wholeUs(new Random(seed).fraction() * OFFSET_TICKS * tickNs);
    return { ...jittered(task, jitters[index] as number), delayNs: task.delayNs + offsetNs };
  });
  if (machine === 0) return { ...scenario, tasks };
  const random = new Random(machine);
  const hardware = extendProfile(scenario.hardware, { tickPhaseNs: wholeUs(random.fraction() * tickNs) });
  return {
    ...scenario,
    tasks,
    hardware,
    rtPeriodPhaseNs: wholeUs(random.fraction() * rtPeriodNs),
    seed: random.integer(0, 999),
  };
}

/** Searches around a user's scenario. The first variant is the scenario as written. */
export class VariationSearch {
  tried = 0;
  events = 0;
  private readonly random: Random;
  private best: { readonly variation: Variation; readonly variant: Variant } | null = null;

  constructor(
    private readonly scenario: Scenario,
    /** Null for every thread. */
    private readonly victims: ReadonlySet<string> | null,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  get worst(): Variant {
    return (this.best ?? this.step()).variant;
  }

  step(): { readonly variation: Variation; readonly variant: Variant } {
    const variation = this.nextVariation();
    const scenario = applied(this.scenario, variation);
    const { threads, machine } = simulate(scenario);
    let variant: Variant = { scenario, victim: null, waitNs: 0 };
    for (const [victim, { maxWaitNs: waitNs }] of threads) {
      if (waitNs > variant.waitNs && (this.victims?.has(victim) ?? true)) variant = { scenario, victim, waitNs };
    }
    this.events += machine.events;
    this.tried++;
    if (this.best === null || variant.waitNs > this.best.variant.waitNs) this.best = { variation, variant };
    return this.best;
  }

  /** All anew, or the worst so far with a few things changed. */
  private nextVariation(): Variation {
    const { random, best } = this;
    const zeros = this.scenario.tasks.map(() => 0);
    if (best === null) return { machine: 0, offsets: zeros, jitters: zeros };
    const share = random.chance(0.4) ? 1 : 1 / (1 + zeros.length);
    const vary = (seed: number): number => (random.chance(share) ? random.integer(1, 2 ** 31) : seed);
    const { machine, offsets, jitters } = best.variation;
    return { machine: vary(machine), offsets: offsets.map(vary), jitters: jitters.map(vary) };
  }
}
