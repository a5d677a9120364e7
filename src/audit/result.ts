import type { BoundFields } from '../fuzz/bound.ts';
import type { BrokenProperty, WaitWitness } from '../fuzz/findings.ts';

/** `safe` rests on the bound and `unsafe` on a witness. A search that finds nothing decides nothing. */
export type Verdict = 'safe' | 'unsafe' | 'undecided';

/** What a cut-rate buys, in one run of one workload. */
export interface Gain {
  /** The prioritised task. */
  readonly task: string;
  /** From its wake-up until it runs. */
  readonly meanLatencyUs: number;
  readonly maxLatencyUs: number;
  /** Of the whole run. */
  readonly contextSwitches: number;
}

/** One change that brings the bound within the budget. */
export interface Remedy {
  readonly change: string;
  readonly boundUs: number;
}

export interface CutRateResult extends BoundFields {
  readonly cutRate: number;
  readonly verdict: Verdict;
  /** The longest wait found. Null if no task waited, or if the audit was interrupted first. */
  readonly worst: WaitWitness | null;
  readonly candidates: number;
  readonly gain: Gain | null;
  /** Empty for a safe cut-rate. */
  readonly remedies: readonly Remedy[];
  readonly violations: readonly BrokenProperty[];
  /** The witness passed the bound, so the derivation is wrong. */
  readonly boundBroken: boolean;
}

export interface AuditResult {
  /** Every cut-rate is safe. */
  readonly ok: boolean;
  readonly kernel: string;
  readonly hardware: string;
  readonly budgetUs: number;
  /** The workloads that the verdicts are about, in words. */
  readonly covers: string;
  /** The workload on which the gain is measured, in words. */
  readonly gainWorkload: string;
  /** In rising order. */
  readonly cutRates: readonly CutRateResult[];
  /** The largest safe one of them. */
  readonly recommended: number | null;
  readonly interrupted: boolean;
  readonly replay: string;
  readonly warnings: readonly string[];
}
