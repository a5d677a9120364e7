import { Piscina } from 'piscina';
import type { JobResult } from '../../fuzz/job.ts';
import { fileOfKernel } from '../options/kernel-option.ts';
import { stopPool } from '../stop-pool.ts';
import type { Runner } from './runner.ts';
import type { ThreadTask } from './thread-task.ts';
import { orderOf } from './wire.ts';

export function createPool(threads: number): Piscina<ThreadTask, JobResult> {
  // With a second job at hand, a thread does not stand idle while the main one plans.
  const filename = new URL('./thread-task.js', import.meta.url).href;
  return new Piscina({ filename, minThreads: threads, maxThreads: threads, concurrentTasksPerWorker: 2 });
}

export function threadRunner(threads: number, pluginFile?: string): Runner {
  const pool = createPool(threads);
  return {
    run: (target, job) =>
      pool.run({ order: orderOf(target, job), kernelFile: fileOfKernel(target.platform.kernel), pluginFile }),
    close: () => stopPool(pool),
  };
}
