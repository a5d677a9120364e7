import type { Confirmation, GuestFailure } from './judge.ts';
import { type Feature, FEATURES } from './random-workload.ts';

export interface RandomCase {
  readonly seed: number;
  readonly features: readonly Feature[];
  readonly result: Confirmation | GuestFailure;
}

export interface RandomResult {
  /** False if a workload diverged. Otherwise null if the guest failed to play one. */
  readonly agrees: boolean | null;
  /** How many were played and compared. The counts below are of these. */
  readonly workloads: number;
  readonly features: Readonly<Record<Feature, number>>;
  readonly playedByRtApp: number;
  /** Those whose figures were within the tolerance with no sweep of the tick's phase. */
  readonly reproduced: number;
  /** Those with too many events for a full trace. */
  readonly notReplayed: number;
  readonly checks: number;
  readonly undetermined: number;
  readonly divergences: readonly (Confirmation & { readonly seed: number })[];
  readonly failures: readonly (GuestFailure & { readonly seed: number })[];
}

export function summarize(cases: readonly RandomCase[]): RandomResult {
  const played = cases.flatMap(({ seed, features, result }) =>
    result.agrees === null ? [] : [{ seed, features, result }],
  );
  const total = (value: (result: Confirmation) => number | boolean | undefined): number =>
    played.reduce((sum, { result }) => sum + Number(value(result) ?? 0), 0);
  const uses = FEATURES.map((feature) => [feature, played.filter(({ features }) => features.includes(feature)).length]);
  const divergences = played.flatMap(({ seed, result }) => (result.agrees ? [] : [{ seed, ...result }]));
  const failures = cases.flatMap(({ seed, result }) => (result.agrees === null ? [{ seed, ...result }] : []));
  return {
    agrees: divergences.length > 0 ? false : failures.length > 0 ? null : true,
    workloads: played.length,
    features: Object.fromEntries(uses),
    playedByRtApp: total(({ booted }) => booted.player === 'rt-app'),
    reproduced: total(({ reproduced }) => reproduced),
    notReplayed: total(({ conformance }) => conformance === null),
    checks: total(({ conformance }) => conformance?.checks),
    undetermined: total(({ conformance }) => conformance?.undetermined),
    divergences,
    failures,
  };
}
