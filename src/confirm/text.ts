import { formatUs } from '../../models/time.ts';
import { replayLine } from '../options/replay-line.ts';
import { printable, table } from '../report/text.ts';
import type { Mismatch, TaskFigures } from './agreement.ts';
import type { Confirmation, GuestFailure } from './judge.ts';
import type { RandomResult } from './random-summary.ts';

const MOST_ROWS = 40;
const MOST_MISMATCHES = 5;
const LABEL_WIDTH = 'UNDECIDED  '.length;

const count = (value: number): string => value.toLocaleString('en-US');

function verdict(label: string, lines: readonly string[]): string {
  return lines.map((line, index) => (index === 0 ? label : '').padEnd(LABEL_WIDTH) + printable(line)).join('\n');
}

function sideBySide(result: Confirmation): string[] {
  const sides = [result.model, result.kernel].map(({ tasks }) => new Map<string, TaskFigures>(Object.entries(tasks)));
  const names = [...new Set(sides.flatMap((side) => [...side.keys()]))];
  const longest = (name: string): number => Math.max(...sides.map((side) => side.get(name)?.maxWaitUs ?? 0));
  const shown =
    names.length > MOST_ROWS ? names.toSorted((a, b) => longest(b) - longest(a)).slice(0, MOST_ROWS) : names;
  const cells = (name: string, figure: keyof TaskFigures): string[] =>
    sides.map((side) => side.get(name)?.[figure]).map((valueUs) => (valueUs === undefined ? '-' : formatUs(valueUs)));
  const rows = shown.map((name) => [name, ...cells(name, 'maxWaitUs'), ...cells(name, 'cpuUs')]);
  return [
    table(['task', 'longest wait: model', 'kernel', 'CPU: model', 'kernel'], rows),
    ...(shown.length < names.length
      ? [`and ${names.length - shown.length} tasks that waited less; --json lists all`]
      : []),
  ];
}

function describeMismatch({ task, figure, kernelUs, modelUs }: Mismatch): string {
  const range = [...new Set(modelUs.map(formatUs))].join(' to ');
  return `"${task}": its ${figure === 'cpuUs' ? 'CPU time' : 'longest wait'} is ${formatUs(kernelUs)} on the kernel, and ${range} in the model`;
}

function figureLines({ reproduced, unreproduced, sweepRuns, mismatches }: Confirmation): string[] {
  if (reproduced) return ["every figure is within the tolerance of the model's"];
  const sweep = `the model's range over the guest's tick phases and costs (${count(sweepRuns + 1)} runs)`;
  if (mismatches.length > 0)
    return [...mismatches.slice(0, MOST_MISMATCHES).map(describeMismatch), `that is outside ${sweep}`];
  const named = unreproduced
    .slice(0, MOST_MISMATCHES)
    .map((task) => `"${task}"`)
    .join(', ');
  const more = unreproduced.length > MOST_MISMATCHES ? ` and ${unreproduced.length - MOST_MISMATCHES} more` : '';
  return [
    `every figure is within the tolerance of ${sweep}`,
    `but those of ${named}${more} were not reproduced: they depend on exact timing`,
  ];
}

function traceLines({ conformance }: Confirmation): string[] {
  if (conformance === null) return ['the trace was not replayed'];
  const { checks, divergences, undetermined, firstDivergence: first } = conformance;
  return [
    `trace: ${count(checks)} checks, ${count(divergences)} divergences, ${count(undetermined)} undetermined`,
    ...(first
      ? [`first on line ${first.line}: ${first.what} is ${first.kernel} on the kernel, and ${first.model} in the model`]
      : []),
  ];
}

function outcomeText(result: Confirmation | GuestFailure, replay: string): string {
  if (result.agrees === null)
    return verdict('UNDECIDED', [result.reason, `its console is in ${result.files.console}`, `replay: ${replay}`]);
  const { agrees, files, conformance } = result;
  const reader =
    files &&
    (conformance ? ['conform', files.scenario, files.trace, '--start', files.start] : ['inspect', files.trace]);
  const kept = reader ? [`kept: ${replayLine(reader, {})}`] : [];
  return verdict(agrees ? 'AGREES' : 'DIVERGES', [
    ...figureLines(result),
    ...traceLines(result),
    ...kept,
    ...(agrees ? [] : [`replay: ${replay}`]),
  ]);
}

export function confirmText(result: Confirmation | GuestFailure, replay: string): string {
  if (result.agrees === null) return outcomeText(result, replay);
  const { release, hz, cutRate, player } = result.booted;
  return [
    printable(
      `Linux ${release} in QEMU, HZ=${hz}, cut-rate ${cutRate}, played by ${player === 'own' ? 'our own player' : player}`,
    ),
    ...result.notes.map((note) => `note: ${printable(note)}`),
    '',
    ...sideBySide(result),
    '',
    outcomeText(result, replay),
  ].join('\n');
}

export function randomText(result: RandomResult, replay: (seed: number) => string): string {
  const { agrees, workloads, divergences, failures } = result;
  const features = Object.entries(result.features).map(([feature, uses]) => `${feature} ${uses}`);
  const summary = [
    `${count(workloads)} random workloads: ${divergences.length} diverged${failures.length > 0 ? `; ${failures.length} more could not be played` : ''}`,
    `traces: ${count(result.checks)} checks, ${count(result.undetermined)} undetermined${result.notReplayed > 0 ? `; ${result.notReplayed} not replayed` : ''}`,
    `figures: ${result.reproduced} within the tolerance of the model's first run`,
    `played by rt-app ${result.playedByRtApp}; with ${features.join(', ')}`,
  ];
  return [
    ...[...divergences, ...failures].map((found) => outcomeText(found, replay(found.seed))),
    verdict(agrees === null ? 'UNDECIDED' : agrees ? 'AGREES' : 'DIVERGES', summary),
  ].join('\n\n');
}
