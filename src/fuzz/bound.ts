import { isBuiltIn } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import type { Platform } from '../../models/scenario.ts';
import { US } from '../../models/time.ts';
import { type Bound, starvationBound } from '../../properties/bounds/starvation.ts';
import type { Envelope } from '../../properties/envelope.ts';
import type { Coverage } from '../../properties/proofs/patch-coverage.ts';

const coverages = new WeakMap<Kernel, Coverage>();

/** Finds out whether the derivation covers a kernel of the user's own. Until then, such a kernel has no bound. */
export async function examineKernel(kernel: Kernel): Promise<void> {
  if (isBuiltIn(kernel) || coverages.has(kernel)) return;
  coverages.set(kernel, await (await import('../../properties/proofs/patch-coverage.ts')).coverageOf(kernel));
}

/** The bound that a verdict may rest on. */
export function boundFor(platform: Platform, envelope: Envelope): Bound {
  const { kernel } = platform;
  if (isBuiltIn(kernel)) return starvationBound(platform, envelope);
  const covered = coverages.get(kernel)?.(platform) ?? { reason: `"${kernel.name}" changes the built-in rules` };
  return 'reason' in covered ? { boundNs: null, ...covered } : starvationBound(platform, envelope, covered.creditNs);
}

export interface BoundFields {
  /** Rounded up. Null where no bound holds. */
  readonly boundUs: number | null;
  readonly whyNoBound?: string;
}

export function boundFields(bound: Bound): BoundFields {
  return bound.boundNs === null
    ? { boundUs: null, whyNoBound: bound.reason }
    : { boundUs: Math.ceil(bound.boundNs / US) };
}
