import type { Kernel, KernelRules } from '../../models/kernels/kernel.ts';

/** A plausible bug: a kernel with one rule replaced. It shows that a property can fail. */
export interface Fault {
  readonly name: string;
  /** The name of the property that must catch it. */
  readonly breaks: string;
  readonly description: string;
  readonly rules: (base: Kernel) => Partial<KernelRules>;
}
