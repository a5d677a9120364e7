import { isBuiltIn } from '../../models/kernels/index.ts';
import type { Platform } from '../../models/scenario.ts';
import { US } from '../../models/time.ts';
import { type Bound, starvationBound } from '../../properties/bounds/starvation.ts';
import type { Envelope } from '../../properties/envelope.ts';

/** The bound that a verdict may rest on. */
export function boundFor(platform: Platform, envelope: Envelope): Bound {
  if (isBuiltIn(platform.kernel)) return starvationBound(platform, envelope);
  return {
    boundNs: null,
    reason: `the bound is derived for the built-in rules, and "${platform.kernel.name}" changes them`,
  };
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
