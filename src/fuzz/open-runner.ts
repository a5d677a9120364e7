import { availableParallelism } from 'node:os';
import { InputError } from '../../models/input-error.ts';
import { isBuiltIn } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import { fileOfKernel } from '../options/kernel-option.ts';
import type { PluginOptions } from '../options/plugin-option.ts';
import { inProcessRunner, type Runner } from './runner.ts';

/** A thread cannot load TypeScript, so the sources, run without a build, stay on one. */
const IS_BUILT = import.meta.url.endsWith('.js');

export interface RunnerOptions extends PluginOptions {
  readonly workers?: number;
  readonly queue?: string;
}

export async function openRunner(
  kernel: Kernel,
  { workers = availableParallelism(), queue, plugin }: RunnerOptions,
  warn: (message: string) => void,
): Promise<Runner> {
  if (queue !== undefined) {
    if (!isBuiltIn(kernel) || plugin !== undefined)
      throw new InputError('--queue: a job is only data, so a kernel or a property of your own cannot go with it');
    return (await import('./queue-runner.ts')).queueRunner(queue, warn);
  }
  // What was passed as a value has no file for a thread to load.
  const canShare = IS_BUILT && (isBuiltIn(kernel) || fileOfKernel(kernel) !== undefined);
  if (workers === 1 || !canShare || typeof plugin === 'object') return inProcessRunner();
  return (await import('./thread-runner.ts')).threadRunner(workers, plugin);
}
