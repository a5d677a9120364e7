import type { Trial } from '../../fuzz/evaluate.ts';
import type { Job, JobResult } from '../../fuzz/job.ts';
import type { Search } from '../../fuzz/search.ts';
import type { Target } from '../../fuzz/target.ts';
import type { Runner } from './runner.ts';

export interface Driving {
  readonly runner: Runner;
  readonly chains: number;
  /** Wall-clock time. The first job is always waited for, so that there is something to report. */
  readonly timeNs?: number;
  readonly signal?: AbortSignal;
  readonly afterJob?: () => void;
}

/** Keeps one job of each chain under way, until the runs are done, the time is up or the signal aborts. */
export async function drive(
  target: Target,
  search: Search,
  { runner, chains, timeNs, signal, afterJob }: Driving,
): Promise<void> {
  const unwanted = new AbortController();
  const deadlineMs = performance.now() + (timeNs ?? Infinity) / 1e6;
  const pending: { readonly job: Job; readonly result: Promise<JobResult> }[] = [];
  const launch = (last: Trial | null): void => {
    const job = search.plan(last);
    if (job === null) return;
    const result = runner.run(target, job, unwanted.signal);
    // A failure is raised when the job's turn comes, and a job that is dropped may fail unseen.
    result.catch(() => undefined);
    pending.push({ job, result });
  };
  const isOver = (): boolean => signal?.aborted === true || (search.candidates > 0 && performance.now() > deadlineMs);
  try {
    for (let chain = 0; chain < chains; chain++) launch(null);
    for (let next = pending.shift(); next !== undefined && !isOver(); next = pending.shift()) {
      const result = await unlessOver(next.result, isOver);
      if (result === null) break;
      search.gather(next.job, result);
      launch(result.last);
      afterJob?.();
    }
  } finally {
    unwanted.abort();
  }
}

function unlessOver<T>(result: Promise<T>, isOver: () => boolean): Promise<T | null> {
  return new Promise<T | null>((resolve, reject) => {
    const watch = setInterval(() => isOver() && (clearInterval(watch), resolve(null)), 50);
    result.then(resolve, reject).finally(() => clearInterval(watch));
  });
}
