import type { Kernel, KernelName, KernelRules } from './kernel.ts';
import { LINUX_2_6_35 } from './linux-2.6.35.ts';
import { LINUX_6_1 } from './linux-6.1.ts';
import { PAPER } from './paper.ts';

export const KERNELS: Readonly<Record<KernelName, Kernel>> = { paper: PAPER, '2.6.35': LINUX_2_6_35, '6.1': LINUX_6_1 };

export function isBuiltIn(kernel: Kernel): boolean {
  return kernel === KERNELS[kernel.base];
}

/** A kernel that differs from `base` in the given rules. */
export function patchKernel(base: Kernel, name: string, rules: Partial<KernelRules>): Kernel {
  return { ...base, ...rules, name };
}
