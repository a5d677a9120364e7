import type { Witness } from '../../fuzz/witness.ts';
import type { Platform, Scenario } from '../../models/scenario.ts';
import type { Envelope } from '../../properties/envelope.ts';
import type { BrokenProperty } from '../fuzz/findings.ts';

export interface Effort {
  readonly seed: number;
  /** With neither, the subject's own default. */
  readonly runs?: number;
  readonly timeNs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress: (message: string) => void;
}

export interface Searched {
  readonly witness: Witness | null;
  readonly candidates: number;
  readonly violations: readonly BrokenProperty[];
}

/** The workloads that an audit is about: an envelope, or the variations of one scenario. */
export interface Subject {
  /** All but its cut-rate. */
  readonly platform: Platform;
  readonly covers: string;
  /** Between them they hold every workload of the subject. Where none does, the reason. */
  readonly envelopes: readonly Envelope[] | string;
  /** Where the gain is measured. `task` is null if no task is prioritised. */
  readonly showcase: { readonly scenario: Scenario; readonly task: string | null; readonly words: string };
  readonly warnings: readonly string[];
  /** Called with rising cut-rates. */
  search(cutRate: number, effort: Effort): Promise<Searched>;
  close(): Promise<void>;
}
