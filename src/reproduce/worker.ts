import type { Platform } from '../../models/scenario.ts';
import { kernelOption, loadKernel } from '../options/kernel-option.ts';
import { type Run, runTrial, type Trial } from './experiments.ts';

/** A kernel holds functions, so it travels as its name or its file. */
export interface Errand {
  readonly platform: Omit<Platform, 'kernel'> & { readonly kernel: string };
  readonly trial: Trial;
}

export default async function runErrand({ platform, trial }: Errand): Promise<Run> {
  return runTrial({ ...platform, kernel: await loadKernel(kernelOption.parse(platform.kernel)) }, trial);
}
