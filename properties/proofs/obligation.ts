import type { Scenario } from '../../models/scenario.ts';

export type Values = Readonly<Record<string, number | string>>;

/** Something that `prove` must show, and what came of it. */
export interface Obligation<Counterexample = Scenario> {
  readonly name: string;
  /** `z3` covers all values in the scope. `exhaustive` covers every interleaving in a small one. */
  readonly method: 'z3' | 'exhaustive';
  readonly status: 'proved' | 'refuted' | 'unknown';
  readonly statement: string;
  readonly scope: string;
  /** What went wrong, or why there is no answer. */
  readonly message?: string;
  /** Values that meet a proved lemma's assumptions, so that it is not true for an empty reason. */
  readonly example?: Values;
  /** The values, or the moves, that refute it. */
  readonly values?: Values;
  readonly path?: readonly string[];
  readonly counterexample?: Counterexample;
  readonly states?: number;
  /** Whether the search ran out of new states. If not, it covers only `depth` moves. */
  readonly isFixedPoint?: boolean;
  readonly depth?: number;
  /** By task: its longest wait in the states searched, and the bound for it. */
  readonly waits?: readonly { readonly task: string; readonly waitUs: number; readonly boundUs: number }[];
}
