import { carryOver } from '../../fuzz/carry-over.ts';
import { DEFAULT_CHAINS, Search } from '../../fuzz/search.ts';
import { defineTarget, type Target } from '../../fuzz/target.ts';
import { witnessOf } from '../../fuzz/witness.ts';
import { QEMU } from '../../models/hardware/qemu.ts';
import { defineScenario, type Platform } from '../../models/scenario.ts';
import { formatNs, SECOND } from '../../models/time.ts';
import { alarmTask } from '../../models/workloads/alarm.ts';
import type { Envelope } from '../../properties/envelope.ts';
import { propertiesWith } from '../extend/plugin.ts';
import { brokenProperty, retried } from '../fuzz/findings.ts';
import { openRunner, type RunnerOptions } from '../fuzz/open-runner.ts';
import { progressOf, searchWithCorpus } from '../fuzz/resume.ts';
import type { SearchOptions } from '../options/search-options.ts';
import type { Subject } from './subject.ts';

const DEFAULT_RUNS = 2_000;
const SHOWCASE_NS = 5 * SECOND;

export async function envelopeSubject(
  platform: Platform,
  envelope: Envelope,
  budgetNs: number,
  options: RunnerOptions & Pick<SearchOptions, 'chains' | 'corpus'>,
  warn: (message: string) => void,
): Promise<Subject> {
  const properties = await propertiesWith(options.plugin);
  const runner = await openRunner(platform.kernel, options, warn);
  let previous: { readonly target: Target; readonly search: Search } | undefined;
  return {
    platform,
    covers: describeEnvelope(envelope),
    envelopes: [envelope],
    showcase: showcaseOf(platform, envelope),
    warnings: [],
    async search(cutRate, { seed, timeNs, runs = timeNs === undefined ? DEFAULT_RUNS : Infinity, signal, onProgress }) {
      const target = defineTarget({ ...platform, cutRate }, envelope, budgetNs, properties);
      const search = new Search(target, seed, 'guided', runs);
      const carried = previous === undefined ? [] : carryOver(previous.search.corpus, previous.target, target);
      for (const trial of carried) search.corpus.offer(trial);
      const afterJob = (): void => onProgress(progressOf(search));
      const driving = { runner, chains: options.chains ?? DEFAULT_CHAINS, timeNs, signal, afterJob };
      await searchWithCorpus(target, search, driving, options.corpus);
      previous = { target, search };
      const [worst] = search.corpus.findings;
      return {
        witness: worst === undefined ? null : witnessOf(target, retried(target, worst)),
        candidates: search.candidates,
        violations: [...search.breaches.values()].map((breach) => brokenProperty(target, breach)),
      };
    },
    close: () => runner.close(),
  };
}

function describeEnvelope({ tasks, leastNice, mostNice, victimNice, minRunNs, allow }: Envelope): string {
  const others = `up to ${tasks - 1} other ${tasks === 2 ? 'task' : 'tasks'} at nice ${leastNice}..${mostNice}`;
  const features = allow.length > 0 ? `, and may use ${allow.join(', ')}` : '';
  return `a victim at nice ${victimNice} and ${others}, which run and sleep as they like in steps of ${formatNs(minRunNs)} or more${features}`;
}

/** The paper's own case for a cut-rate, at the best priority that the envelope gives. */
function showcaseOf(platform: Platform, { leastNice, victimNice }: Envelope): Subject['showcase'] {
  const alarm = alarmTask({ policy: 'SCHED_OTHER', priority: leastNice });
  // The long delays come as a round starts. Where forks take no time they vanish, and a cut-rate looks better than it is.
  const hardware = platform.hardware.timing.forkNs === 0 ? QEMU : platform.hardware;
  const hackbench = { groups: 1, nice: victimNice };
  return {
    scenario: defineScenario({ ...platform, hardware, tasks: [alarm], hackbench, durationNs: SHOWCASE_NS }),
    task: alarm.name,
    words: `${formatNs(SHOWCASE_NS)} of an alarm at nice ${leastNice} beside one hackbench group, on ${hardware.name} hardware`,
  };
}
