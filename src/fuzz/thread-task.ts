import { type JobResult, runJob } from '../../fuzz/job.ts';
import { propertiesWith } from '../extend/plugin.ts';
import { loadKernel } from '../options/kernel-option.ts';
import { type Order, targetFromData } from './wire.ts';

export interface ThreadTask {
  readonly order: Order;
  /** Only ever from this process's own flags or config: an order from a queue cannot name code. */
  readonly kernelFile?: string;
  readonly pluginFile?: string;
}

export default async function runTask({ order, kernelFile, pluginFile }: ThreadTask): Promise<JobResult> {
  const kernel = kernelFile === undefined ? undefined : await loadKernel(kernelFile);
  return runJob({ ...targetFromData(order.target, kernel), properties: await propertiesWith(pluginFile) }, order.job);
}
