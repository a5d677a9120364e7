import type { AuditResult } from './result.ts';

export type Outcome = 'ok' | 'violated' | 'undecided';

export function worstOutcome(outcomes: readonly Outcome[]): Outcome {
  return outcomes.includes('violated') ? 'violated' : outcomes.includes('undecided') ? 'undecided' : 'ok';
}

/** By the verdict on `wanted`, or else on all. A broken property or bound fails at any cut-rate. */
export function auditOutcome({ cutRates }: AuditResult, wanted?: number): Outcome {
  if (cutRates.some(({ violations, boundBroken }) => violations.length > 0 || boundBroken)) return 'violated';
  const outcomes = { safe: 'ok', unsafe: 'violated', undecided: 'undecided' } as const;
  return worstOutcome(
    cutRates.filter(({ cutRate }) => cutRate === (wanted ?? cutRate)).map(({ verdict }) => outcomes[verdict]),
  );
}
