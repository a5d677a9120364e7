import { printable, table } from '../report/text.ts';
import type { PropertyResult, VerifyResult } from './verify.ts';

function explain({ name, status, message, counterexample, replay }: PropertyResult): string[] {
  if (status === 'held') return [];
  const details = counterexample ? [`scenario: ${JSON.stringify(counterexample)}`] : [];
  const headline = message ?? 'its case never arose, so the runs say nothing about it; try more --runs';
  const lines = [
    `${status.toUpperCase().padEnd(8)}  ${name}: ${headline}`,
    ...[...details, `replay: ${replay}`].map((line) => `          ${line}`),
  ];
  return ['', ...lines.map(printable)];
}

export function verifyText({ properties, ok, seed }: VerifyResult): string {
  const rows = properties.map(({ name, status, runs, exercised }) => [name, status, runs, exercised]);
  const closing = ok ? ['', `All held on generated workloads (seed ${seed}). That is a sample, not a proof.`] : [];
  return [table(['property', 'status', 'runs', 'exercised'], rows), ...properties.flatMap(explain), ...closing].join(
    '\n',
  );
}
