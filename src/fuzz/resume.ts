import { evaluate } from '../../fuzz/evaluate.ts';
import { breachesOf } from '../../fuzz/job.ts';
import type { Search } from '../../fuzz/search.ts';
import type { Target } from '../../fuzz/target.ts';
import { formatNs } from '../../models/time.ts';
import { CorpusFile } from './corpus-file.ts';
import { drive, type Driving } from './drive.ts';

const SAVE_EVERY_MS = 1_000;

export function progressOf({ candidates, corpus }: Search): string {
  const [worst] = corpus.findings;
  const wait = worst?.isEndless ? 'without end' : formatNs(worst?.waitNs ?? 0);
  return `${candidates.toLocaleString('en-US')} candidates, ${corpus.trials.length} kept, longest wait ${wait}`;
}

/** Returns how many workloads were taken up from the corpus. */
export async function searchWithCorpus(
  target: Target,
  search: Search,
  driving: Driving,
  folder?: string,
): Promise<number> {
  const file = folder === undefined ? undefined : new CorpusFile(folder, target);
  const stored = file?.load() ?? [];
  for (const candidate of stored) {
    const trial = evaluate(target, candidate);
    search.corpus.offer(trial);
    search.noteBreaches(breachesOf(target, target.properties, trial));
  }
  let savedAtMs = -Infinity;
  const save = (): void => {
    file?.save(search.corpus.trials.map(({ candidate }) => candidate));
    savedAtMs = performance.now();
  };
  const afterJob = (): void => {
    if (performance.now() - savedAtMs > SAVE_EVERY_MS) save();
    driving.afterJob?.();
  };
  await drive(target, search, { ...driving, afterJob }).finally(save);
  return stored.length;
}
