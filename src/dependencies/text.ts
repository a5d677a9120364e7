import { formatUs } from '../../models/time.ts';
import { printable, table } from '../report/text.ts';
import type { DependenciesResult } from './dependencies.ts';

const MOST_ROWS = 60;
const WORDS = { lock: 'needs a lock of', waits: 'waits for', feeds: 'hands work to' };

export function dependenciesText({ dependencies, findings }: DependenciesResult): string {
  const isCut = dependencies.length > MOST_ROWS;
  const shown = isCut ? dependencies.toSorted((a, b) => b.times - a.times).slice(0, MOST_ROWS) : dependencies;
  const rows = shown.map(({ client, relation, service, via, times, longestUs }) => [
    client,
    WORDS[relation],
    service,
    via ?? '',
    times,
    longestUs === null ? '-' : formatUs(longestUs),
  ]);
  return [
    rows.length === 0
      ? 'No dependency showed in this run'
      : table(['thread', 'how', 'on', 'by way of', 'times', 'longest sleep'], rows),
    ...(isCut
      ? [`and ${dependencies.length - MOST_ROWS} rarer ones; choose a thread with --app, or list all with --json`]
      : []),
    ...findings.map((finding) => `FOUND  ${printable(finding)}`),
  ].join('\n');
}
