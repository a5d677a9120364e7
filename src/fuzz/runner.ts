import { setImmediate } from 'node:timers/promises';
import { type Job, type JobResult, runJob } from '../../fuzz/job.ts';
import type { Target } from '../../fuzz/target.ts';

/** Somewhere to run jobs. */
export interface Runner {
  /** Once `signal` has aborted, the job's result is no longer wanted. */
  run(target: Target, job: Job, signal: AbortSignal): Promise<JobResult>;
  close(): Promise<void>;
}

/** Runs jobs on this thread, in turn, and lets timers and signals in between. */
export function inProcessRunner(): Runner {
  let previous: Promise<unknown> = Promise.resolve();
  return {
    run(target, job, signal) {
      const result = previous.then(async () => {
        await setImmediate();
        signal.throwIfAborted();
        return runJob(target, job);
      });
      previous = result.catch(() => undefined);
      return result;
    },
    close: async () => undefined,
  };
}
