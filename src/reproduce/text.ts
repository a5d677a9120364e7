import { printable } from '../report/text.ts';
import type { ReproduceResult } from './reproduce.ts';

export function tally({ claims }: ReproduceResult): string {
  const count = (verdict: string): number => claims.filter((claim) => claim.verdict === verdict).length;
  const open = count('undecided') > 0 ? `; it leaves ${count('undecided')} undecided` : '';
  return `The model agrees with ${count('agrees')} of the paper's ${claims.length} claims, partly with ${count('partly')}, and disagrees with ${count('disagrees')}${open}`;
}

export function reproduceText(result: ReproduceResult, page: string): string {
  const lines = result.claims.flatMap(({ id, verdict, paper, model, kernel }) => [
    `${verdict.toUpperCase().padEnd(9)}  ${id}`,
    ...Object.entries({ paper, model, kernel }).map(([side, figure]) => `  ${side.padEnd(7)}  ${figure}`),
  ]);
  const setting = `kernel ${result.kernel}, ${result.hardware} hardware, seeds ${result.seeds.join(', ')}`;
  return [...lines, '', `${tally(result)} (${setting}).`, `"kernel" is Linux 2.6.35 in QEMU. Plots and data: ${page}`]
    .map(printable)
    .join('\n');
}
