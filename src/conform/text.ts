import { printable, table } from '../report/text.ts';
import type { Conformance } from './conform.ts';
import type { Divergence } from './tally.ts';

const MAX_ENTRIES_SHOWN = 30;

function divergenceText({ line, what, model, kernel, queue }: Divergence): string[] {
  const rows = queue.entries
    .slice(0, MAX_ENTRIES_SHOWN)
    .map(({ name, pid, prio, group, vruntime, marks }) => [
      name,
      `${pid ?? '-'}`,
      `${prio ?? '-'}`,
      group,
      vruntime ?? '-',
      marks.join(', '),
    ]);
  const more = queue.entries.length - rows.length;
  return [
    '',
    printable(`First divergence, on line ${line}: ${what}`),
    printable(`  model:  ${model}`),
    printable(`  kernel: ${kernel}`),
    '',
    `The model's queue then (min_vruntime ${queue.minVruntime ?? 'unknown'}${queue.isThrottled ? ', real-time class throttled' : ''}):`,
    table(['task', 'pid', 'prio', 'group', 'vruntime', 'state'], rows),
    ...(more > 0 ? [`and ${more} more; see --json`] : []),
  ];
}

export function conformText({
  verdict,
  checks,
  divergences,
  undetermined,
  byCheck,
  firstDivergence,
}: Conformance): string {
  const figure = (count: number): string => count.toLocaleString('en-US');
  const share = checks === 0 ? '' : ` (${((100 * undetermined) / checks).toFixed(1)} %)`;
  const rows = Object.entries(byCheck).map(([check, counts]) => [
    check,
    counts.checks - counts.divergences - counts.undetermined,
    counts.divergences,
    counts.undetermined,
  ]);
  return [
    `${verdict.toUpperCase()}  ${figure(checks)} checks: ${figure(divergences)} diverged, ${figure(undetermined)} undetermined${share}`,
    '',
    table(['check', 'agreed', 'diverged', 'undetermined'], rows),
    ...(firstDivergence ? divergenceText(firstDivergence) : []),
  ].join('\n');
}
