import { formatUs } from '../../models/time.ts';
import { printable, table } from '../report/text.ts';
import type { ObligationResult, ProveResult } from './prove.ts';

/** A search is never called a proof, and one that stopped at a depth says so. */
function resultOf({ method, status, isFixedPoint, depth }: ObligationResult): string {
  if (method === 'z3' || status !== 'proved') return status;
  return isFixedPoint ? 'exhausted' : `exhausted to depth ${depth}`;
}

function explain({
  name,
  status,
  statement,
  message,
  values,
  path,
  counterexample,
  replay,
}: ObligationResult): string[] {
  if (status === 'proved') return [];
  const details = [
    `claim: ${statement}`,
    values &&
      `values: ${Object.entries(values)
        .map(([input, value]) => `${input}=${value}`)
        .join(', ')}`,
    path && `path: ${path.join(', ')}`,
    counterexample && `scenario: ${JSON.stringify(counterexample)}`,
    `replay: ${replay}`,
  ].flatMap((line) => (line ? [`          ${line}`] : []));
  return ['', ...[`${status.toUpperCase().padEnd(8)}  ${name}: ${message}`, ...details].map(printable)];
}

function waitLines({ name, waits = [] }: ObligationResult): string[] {
  const each = waits.map(({ task, waitUs, boundUs }) => `"${task}" ${formatUs(waitUs)} (bound ${formatUs(boundUs)})`);
  return each.length === 0 ? [] : ['', `Longest waits in ${name}: ${each.join(', ')}`];
}

export function proveText({ ok, kernel, hardware, obligations }: ProveResult): string {
  const rows = obligations.map((one) => [one.name, one.method, resultOf(one), one.states ?? '', one.scope]);
  const closing = printable(`All hold for kernel ${kernel} on ${hardware}, each in its scope and no further.`);
  return [
    table(['obligation', 'method', 'result', 'states', 'scope'], rows),
    ...obligations.flatMap(waitLines),
    ...obligations.flatMap(explain),
    ...(ok ? ['', closing] : []),
  ].join('\n');
}
