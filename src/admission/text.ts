import { formatUs } from '../../models/time.ts';
import { printable, table } from '../report/text.ts';
import type { AdmissionResult } from './admit.ts';

export function admissionText({ apps, blindSpots }: AdmissionResult): string {
  const time = (timeUs: number | null): string => (timeUs === null ? '-' : formatUs(timeUs));
  const rows = apps.map(({ name, priority, deadlineUs, responseUs, status }) => {
    const verdict = status !== 'ok' ? 'refused' : responseUs === null ? 'let in, with no guarantee' : 'admitted';
    return [name, priority, time(deadlineUs), time(responseUs), verdict];
  });
  const refusals = apps.flatMap(({ name, reason }) =>
    reason === undefined ? [] : [printable(`REFUSED  "${name}": ${reason}`)],
  );
  return [
    table(['app', 'priority', 'deadline', 'response at most', 'verdict'], rows),
    '',
    ...refusals,
    ...blindSpots.map((spot) => printable(`UNDECIDED  ${spot}`)),
    'The bounds hold while each app keeps to what it declared.',
  ].join('\n');
}
