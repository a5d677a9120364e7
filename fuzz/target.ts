import type { Platform } from '../models/scenario.ts';
import { SECOND } from '../models/time.ts';
import { type Tunables, tunablesOf } from '../models/tunables.ts';
import { starvationBound } from '../properties/bounds/starvation.ts';
import type { Envelope } from '../properties/envelope.ts';
import { PROPERTIES } from '../properties/index.ts';
import type { Property } from '../properties/property.ts';

/** What a search is about, with the limits that follow from it. */
export interface Target {
  readonly platform: Platform;
  readonly envelope: Envelope;
  readonly budgetNs: number | null;
  /** They watch each workload that the search keeps. */
  readonly properties: readonly Property[];
  readonly tunables: Tunables;
  /** How long a candidate may take to set up its wait. */
  readonly setupNs: number;
  /** A wait is followed for this long: past the bound, so that a wait that breaks it is seen. */
  readonly horizonNs: number;
  /** What one candidate may cost. */
  readonly maxEvents: number;
}

const LONGEST_HORIZON_NS = 7 * 86_400 * SECOND;

export function defineTarget(
  platform: Platform,
  envelope: Envelope,
  budgetNs: number | null = null,
  properties = PROPERTIES,
): Target {
  const tunables = tunablesOf(platform);
  const { cutRate, latencyNs, tickNs } = tunables;
  const plainBoundNs = starvationBound(platform, { ...envelope, allow: [] }).boundNs;
  const isBounded = envelope.allow.length === 0 && plainBoundNs !== null;
  const horizonNs = isBounded
    ? 2.5 * plainBoundNs + tickNs
    : Math.max(60 * SECOND, 4 * (plainBoundNs ?? 0), 1.25 * (budgetNs ?? 0));
  // The victim alone must be able to carry `min_vruntime` a few latencies past the sleepers.
  const plainSetupNs =
    30 * tickNs + (3 * latencyNs * cutRate * platform.kernel.loadOfNice(envelope.victimNice).weight) / 1024;
  const setupNs = Math.ceil(isBounded ? plainSetupNs : Math.max(plainSetupNs, 10 * SECOND));
  return {
    platform,
    envelope,
    budgetNs,
    properties,
    tunables,
    setupNs,
    horizonNs: Math.ceil(Math.min(horizonNs, LONGEST_HORIZON_NS)),
    maxEvents: Math.ceil(Math.min(20_000 + (6 * (setupNs + horizonNs)) / tickNs, 20_000_000)),
  };
}
