import { formatUs } from '../../models/time.ts';
import { integer, objectOf } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { printable, table } from '../report/text.ts';
import type { Inspection, ThreadReport } from './inspect.ts';

const count = (value: number, one: string, many: string): string =>
  `${value.toLocaleString('en-US')} ${value === 1 ? one : many}`;

function row(name: string, { pid, prio, cpuUs, wakeupLatency: latency, maxWaitUs, worstWait }: ThreadReport): string[] {
  const latencies = latency ? [latency.medianUs, latency.p99Us, latency.maxUs].map(formatUs) : ['-', '-', '-'];
  const wakeups = String(latency?.count ?? 0);
  return [
    name,
    `${pid}`,
    `${prio}`,
    formatUs(cpuUs),
    wakeups,
    ...latencies,
    formatUs(maxWaitUs),
    worstWait?.ran[0]?.name ?? '',
  ];
}

function explain(name: string, { maxWaitUs, worstWait }: ThreadReport): string[] {
  if (!worstWait) return [];
  const { cpu, line, cause, finished, ran } = worstWait;
  const after = { wakeup: 'after a wake-up', fork: 'after its fork', preemption: 'after being preempted' }[cause];
  const end = finished ? '' : ', and was still waiting at the end';
  return [
    '',
    printable(`"${name}" waited ${formatUs(maxWaitUs)} for CPU ${cpu} ${after} on line ${line}${end}.`),
    printable(
      `Meanwhile ran: ${ran.map((other) => `"${other.name}" ${formatUs(other.cpuUs)}`).join(', ') || 'unknown'}`,
    ),
  ];
}

export function parseTop(top: string): number {
  return parseOptions(objectOf({ top: integer(1, 1e9) }), { top }).top;
}

/** The `top` threads with the longest waits. */
export function inspectText({ switches, wakeups, cpus, durationUs, tasks }: Inspection, top: number): string {
  const threads = Object.entries(tasks).sort(([, a], [, b]) => b.maxWaitUs - a.maxWaitUs);
  const totals = [
    count(switches, 'switch', 'switches'),
    count(wakeups, 'wake-up', 'wake-ups'),
    count(threads.length, 'thread', 'threads'),
  ];
  const header = [
    'thread',
    'pid',
    'prio',
    'CPU time',
    'wake-ups',
    'latency p50',
    'p99',
    'max',
    'longest wait',
    'mostly behind',
  ];
  return [
    `${formatUs(durationUs)} on ${count(cpus, 'CPU', 'CPUs')}: ${totals.join(', ')}`,
    '',
    table(
      header,
      threads.slice(0, top).map(([name, thread]) => row(name, thread)),
    ),
    ...(threads.length > top ? [`and ${threads.length - top} more; see --top or --json`] : []),
    ...(threads[0] ? explain(...threads[0]) : []),
  ].join('\n');
}
