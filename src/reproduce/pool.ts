import { Piscina } from 'piscina';
import { isBuiltIn } from '../../models/kernels/index.ts';
import type { Platform } from '../../models/scenario.ts';
import { fileOfKernel } from '../options/kernel-option.ts';
import { stopPool } from '../stop-pool.ts';
import { type Run, runTrial, type Trial } from './experiments.ts';
import type { Errand } from './worker.ts';

/** A thread cannot load TypeScript, so from the sources all runs in this one. */
const IS_COMPILED = import.meta.url.endsWith('.js');

/** The runs come back in the order of the trials, whatever the number of workers. */
export async function runTrials(
  platform: Platform,
  trials: readonly Trial[],
  workers: number,
  onDone: () => void,
): Promise<Run[]> {
  const kernel = isBuiltIn(platform.kernel) ? platform.kernel.base : fileOfKernel(platform.kernel);
  const count = (run: Run): Run => {
    onDone();
    return run;
  };
  if (workers === 1 || kernel === undefined || !IS_COMPILED)
    return trials.map((trial) => count(runTrial(platform, trial)));
  const pool = new Piscina<Errand, Run>({
    filename: new URL('worker.js', import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
  });
  try {
    return await Promise.all(trials.map((trial) => pool.run({ platform: { ...platform, kernel }, trial }).then(count)));
  } finally {
    await stopPool(pool);
  }
}
