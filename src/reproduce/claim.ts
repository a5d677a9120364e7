import { formatUs } from '../../models/time.ts';

/** One part of a claim, as a test that the model's figures pass or fail. */
export interface Check {
  readonly statement: string;
  readonly holds: boolean;
}

export interface ClaimResult {
  readonly id: string;
  readonly paper: string;
  readonly model: string;
  /** Linux 2.6.35 in QEMU, whatever kernel and hardware the model ran with. */
  readonly kernel: string;
  /** Of the model on the paper: every check holds, some do, or none does. Undecided if a run gave no figure. */
  readonly verdict: 'agrees' | 'partly' | 'disagrees' | 'undecided';
  readonly checks: readonly Check[];
}

export const NOT_MEASURED = 'Not measured';

export function claim(
  parts: Omit<ClaimResult, 'verdict' | 'checks'>,
  tests: Readonly<Record<string, boolean>>,
  isMeasured = true,
): ClaimResult {
  if (!isMeasured) return { ...parts, verdict: 'undecided', checks: [] };
  const checks = Object.entries(tests).map(([statement, holds]) => ({ statement, holds }));
  const held = checks.filter(({ holds }) => holds).length;
  return { ...parts, verdict: held === checks.length ? 'agrees' : held > 0 ? 'partly' : 'disagrees', checks };
}

/** A time from another machine is matched within a factor of 2. */
export function isNear(value: number, paper: number): boolean {
  return value >= paper / 2 && value <= paper * 2;
}

/** A claimed gain is matched by a ratio that is at most a fifth above the paper's. */
export function gainsAsMuch(ratio: number, paper: number): boolean {
  return ratio <= 1.2 * paper;
}

export const time = (timeUs: number): string => (Number.isNaN(timeUs) ? 'no figure' : formatUs(timeUs));

export function percent(ratio: number, digits = 0): string {
  return Number.isFinite(ratio) ? `${(100 * ratio).toFixed(digits)} %` : 'no figure';
}
