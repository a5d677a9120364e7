import { type JobResult, runJob } from '../../fuzz/job.ts';
import { PROPERTIES } from '../../properties/index.ts';
import { loadKernel } from '../options/kernel-option.ts';
import { type Order, targetFromData } from './wire.ts';

export interface ThreadTask {
  readonly order: Order;
  /** Only ever from this process's own flags or config: an order from a queue cannot name code. */
  readonly kernelFile?: string;
}

export default async function runTask({ order, kernelFile }: ThreadTask): Promise<JobResult> {
  const kernel = kernelFile === undefined ? undefined : await loadKernel(kernelFile);
  return runJob(targetFromData(order.target, kernel), PROPERTIES, order.job);
}
