import type { Scenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { formatNs, formatUs } from '../../models/time.ts';
import type { RunResult } from '../run/result.ts';
import { workloadLines } from '../run/text.ts';
import { badge, bullets, figure, htmlTable, markup, type Markup, page } from './page.ts';
import { Recording, type Span } from './recording.ts';
import { timelinePlot, vruntimePlot, type WorstWait } from './run-plots.ts';

const MOST_LANES = 24;
const MOST_ROWS = 200;

/** The threads that waited longest, and then those that ran most, which are likely the cause. */
function chooseLanes({ threads }: Simulation): { names: string[]; worst: WorstWait | undefined } {
  const byWait = [...threads.values()].sort((a, b) => b.maxWaitNs - a.maxWaitNs);
  const byCpu = byWait.toSorted((a, b) => b.cpuNs - a.cpuNs);
  const chosen = new Set([...byWait.slice(0, 1), ...byCpu.slice(0, 4), ...byWait]);
  const [first] = byWait;
  const worst = first?.maxWaitNs
    ? { name: first.name, fromNs: first.maxWaitEndNs - first.maxWaitNs, toNs: first.maxWaitEndNs }
    : undefined;
  return { names: [...chosen].slice(0, MOST_LANES).map(({ name }) => name), worst };
}

function spansOf({ durationNs }: Scenario, worst: WorstWait | undefined): Span[] {
  const whole = { fromNs: 0, toNs: durationNs };
  if (worst === undefined) return [whole];
  const marginNs = (worst.toNs - worst.fromNs) / 4;
  const near = { fromNs: Math.max(0, worst.fromNs - marginNs), toNs: Math.min(durationNs, worst.toNs + marginNs) };
  return near.toNs - near.fromNs < 0.9 * durationNs ? [whole, near] : [whole];
}

function plots(recording: Recording, worst: WorstWait | undefined): Markup[] {
  const vruntimes = vruntimePlot(recording, worst);
  return [
    figure(
      timelinePlot(recording, worst),
      `Who ran and who waited. A bar's height is its part of each ${formatNs(recording.bucketNs)}, rounded up to an eighth.`,
    ),
    ...(vruntimes
      ? [
          figure(
            vruntimes,
            "The vruntimes of the first fair tasks while they are runnable, and the root queue's min_vruntime. A task in a group counts on that group's own scale.",
          ),
        ]
      : []),
  ];
}

function verdict({ violations, watched }: RunResult): Markup {
  if (violations.length > 0) {
    return markup`${bullets(violations.map(({ property, atUs, message }) => markup`${badge('violated', 'bad')} ${property} at ${formatUs(atUs)}: ${message}`))}`;
  }
  return watched.length === 0
    ? markup`<p>${badge('unchecked', 'open')} No property watched this run.</p>`
    : markup`<p>${badge('held', 'good')} ${watched.length} properties watched this run, and held in it.</p>`;
}

function taskTable({ tasks, durationUs }: RunResult): Markup {
  const all = Object.entries(tasks).sort(([, a], [, b]) => b.maxWaitUs - a.maxWaitUs);
  const rows = all
    .slice(0, MOST_ROWS)
    .map(([name, { cpuUs, maxWaitUs, maxLatencyUs }]) => [
      name,
      formatUs(cpuUs),
      `${((100 * cpuUs) / Math.max(1, durationUs)).toFixed(1)} %`,
      formatUs(maxWaitUs),
      formatUs(maxLatencyUs),
    ]);
  const rest = all.length > MOST_ROWS ? markup`<p>And ${all.length - MOST_ROWS} tasks that waited less.</p>` : '';
  return markup`${htmlTable(['Task', 'CPU', 'Share', 'Longest wait', 'Latest wake-up'], rows)}${rest}`;
}

/** Only a finished run shows where to look, so the scenario is played a second time for the plots. */
export function runPage(title: string, finished: Simulation, result: RunResult): string {
  const { scenario } = finished;
  const { names, worst } = chooseLanes(finished);
  const replay = new Simulation(scenario);
  const recordings = spansOf(scenario, worst).map((span) => new Recording(replay, names, span));
  replay.run(recordings);
  const { kernel, cutRate, hz, hardware, durationNs } = scenario;
  const headline = worst
    ? `The longest wait is that of "${worst.name}": ${formatNs(worst.toNs - worst.fromNs)}, from ${formatNs(worst.fromNs)}.`
    : 'No task waited.';
  return page(title, [
    markup`<p>${formatNs(durationNs)} on kernel ${kernel.name} at cut-rate ${cutRate} and ${hz} Hz, with ${hardware.name} hardware. ${headline}</p>`,
    verdict(result),
    bullets([...workloadLines(result), ...result.warnings]),
    recordings.map(
      (recording, index) =>
        markup`<h2>${index === 0 ? 'The whole run' : 'Around the longest wait'}</h2>${plots(recording, worst)}`,
    ),
    markup`<h2>Tasks</h2>${taskTable(result)}`,
  ]);
}
