import { formatUs } from '../../models/time.ts';
import { printable, table } from '../report/text.ts';
import type { RunResult } from './result.ts';

const MOST_ROWS = 40;

/** What the sound card and the RT API saw, where a scenario has them. */
export function workloadLines({ sound, rtApi }: RunResult): string[] {
  const refusals = (rtApi?.refused ?? [])
    .slice(0, MOST_ROWS)
    .map(({ caller, call, status, reason, firstAtUs, times }) => {
      const when = `${times > 1 ? `${times} times from` : 'at'} ${formatUs(firstAtUs)}`;
      return `refused: ${call} by "${caller}" ${when} (${status}): ${reason}`;
    });
  return [
    ...(sound
      ? [`sound: ${sound.blocks} blocks, ${sound.underruns} underruns, silent for ${formatUs(sound.silenceUs)}`]
      : []),
    ...(rtApi ? [`RT API calls: ${rtApi.calls}`] : []),
    ...refusals,
  ];
}

export function runText(result: RunResult, replay: string): string {
  const { durationUs, hackbench, violations, watched } = result;
  const share = (cpuUs: number): string => `${((100 * cpuUs) / Math.max(durationUs, 1)).toFixed(1)} %`;
  const all = Object.entries(result.tasks);
  const shown =
    all.length > MOST_ROWS ? all.sort(([, a], [, b]) => b.maxWaitUs - a.maxWaitUs).slice(0, MOST_ROWS) : all;
  const rows = shown.map(([name, task]) => [
    name,
    formatUs(task.cpuUs),
    share(task.cpuUs),
    formatUs(task.maxWaitUs),
    formatUs(task.maxLatencyUs),
  ]);
  const lines = [table(['task', 'CPU', 'share', 'longest wait', 'latest wake-up'], rows)];
  if (all.length > shown.length)
    lines.push(`and ${all.length - shown.length} tasks that waited less; --json lists all`);
  if (hackbench) {
    const mean = hackbench.meanRoundUs === null ? '' : ` of ${formatUs(hackbench.meanRoundUs)}`;
    lines.push(`hackbench: ${share(hackbench.cpuUs)} of the CPU, ${hackbench.rounds} whole rounds${mean}`);
  }
  lines.push(...workloadLines(result).map(printable));
  const [events, switches] = [result.events, result.contextSwitches].map((count) => count.toLocaleString('en-US'));
  lines.push(
    '',
    `${formatUs(durationUs)} simulated: ${events} events, ${switches} context ${switches === '1' ? 'switch' : 'switches'}, ${share(result.idleUs)} idle`,
  );
  for (const { property, atUs, message } of violations)
    lines.push(`VIOLATED  ${property} at ${formatUs(atUs)}: ${printable(message)}`);
  if (violations.length > 0) lines.push(`          replay: ${replay}`);
  else
    lines.push(
      watched.length > 0
        ? `${watched.length} properties watched this run, and held in it`
        : 'No property watched this run',
    );
  return lines.join('\n');
}
