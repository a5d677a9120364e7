import { InputError } from '../../../models/input-error.ts';
import { KERNELS } from '../../../models/kernels/index.ts';
import { defineScenario } from '../../../models/scenario.ts';
import { formatNs, SECOND } from '../../../models/time.ts';
import { integer, listOf, objectOf, text } from '../../json/values.ts';
import { parseOptions } from '../../options/parse-options.ts';
import {
  completePlatform,
  type PlatformOptions,
  platformShape,
  resolvePlatform,
} from '../../options/platform-options.ts';
import { printable } from '../../report/text.ts';
import { type ScenarioJson, scenarioToJson } from '../../scenario/write-scenario.ts';
import { KernelSigns } from '../kernel-signs.ts';
import { nameThreads, readTimeline, type Slice, type Thread } from '../timeline.ts';
import { checkWindow, type WindowOptions, windowOf, windowShape } from '../window.ts';
import { writeTasks } from './programs.ts';
import { Recording } from './recording.ts';

/** The platform's options go into the scenario, in place of the kernel and tick rate that the trace suggests. */
export interface ImportOptions extends PlatformOptions, WindowOptions {
  /** The CPU to import. Without it and without `threads`: the busiest. */
  readonly cpu?: number;
  /** Names or pids. Without `cpu`, they are followed over all CPUs. */
  readonly threads?: readonly (string | number)[];
}

export interface ImportedTrace {
  readonly scenario: ScenarioJson;
  readonly warnings: readonly string[];
}

type Slices = Map<Thread, Slice[]>;

const importSchema = objectOf({
  ...platformShape,
  ...windowShape,
  cpu: integer(0, 9999).optional(),
  threads: listOf(text).optional(),
});

const cpuTimeNs = (slices: readonly Slice[]): number =>
  slices.reduce((sum, { startNs, endNs }) => sum + endNs - startNs, 0);

function busiestCpu(slices: Slices): number | undefined {
  const busyNs = new Map<number, number>();
  for (const { cpu, startNs, endNs } of [...slices.values()].flat())
    busyNs.set(cpu, (busyNs.get(cpu) ?? 0) + endNs - startNs);
  return [...busyNs].sort(([, a], [, b]) => b - a)[0]?.[0];
}

function onCpu(slices: Slices, cpu: number | undefined): Slices {
  const kept = [...slices].map(([thread, all]) => [thread, all.filter((slice) => slice.cpu === cpu)] as const);
  return new Map(kept.filter(([, some]) => some.length > 0));
}

const isCalled = ({ comm, pid }: Thread, name: string): boolean =>
  [comm, `${pid}`, `${comm}-${pid}`].some((own) => own === name || own === name.trim());

function chosen(slices: Slices, wanted: readonly string[], file: string): Slices {
  const missing = wanted.find((name) => ![...slices.keys()].some((thread) => isCalled(thread, name)));
  if (missing !== undefined) {
    throw new InputError(`no thread "${printable(missing)}" runs in the chosen part; \`inspect\` lists the threads`, {
      file,
    });
  }
  return new Map([...slices].filter(([thread]) => wanted.some((name) => isCalled(thread, name))));
}

function caveats(slices: readonly Slice[], spanNs: number): string[] {
  const isFolded = slices.some(({ cpu }) => cpu !== slices[0]?.cpu);
  const load = `${formatNs(cpuTimeNs(slices))} of work in ${formatNs(spanNs)}`;
  return [
    isFolded && `these threads ran on several CPUs and will share one: ${load}`,
    slices.some(({ startPrio }) => startPrio < 0) && 'SCHED_DEADLINE is not modelled; its threads get SCHED_FIFO 99',
  ].filter((caveat) => caveat !== false);
}

/** A scenario that plays a trace's threads again: their priorities, bursts, sleeps, forks and who wakes whom. */
export async function importTrace(file: string, options: ImportOptions = {}): Promise<ImportedTrace> {
  const parsed = parseOptions(importSchema, options);
  const [window, given, threads] = [windowOf(parsed), await resolvePlatform(parsed), parsed.threads ?? []];
  const recording = new Recording(file, { ...window, cpu: parsed.cpu });
  const signs = new KernelSigns();
  const { durationNs, cpuIds, warnings } = await readTimeline(file, {
    onEvent: (event, at) => signs.observe(event, at),
    onSlice: (slice) => recording.addSlice(slice),
    onWait: (...wait) => recording.addWait(...wait),
  });
  checkWindow(window, durationNs, file);
  if (parsed.cpu !== undefined && !cpuIds.includes(parsed.cpu)) {
    throw new InputError(`it has no CPU ${parsed.cpu}, only ${cpuIds.join(', ')}`, { file });
  }
  const cpu = parsed.cpu ?? (threads.length > 0 ? undefined : busiestCpu(recording.slices));
  const slices = threads.length > 0 ? chosen(recording.slices, threads, file) : onCpu(recording.slices, cpu);
  if (slices.size === 0) throw new InputError('no thread runs in the chosen part of it', { file });
  if (cpu !== parsed.cpu && cpuIds.length > 1) {
    warnings.push(`imported CPU ${cpu}, the busiest of ${cpuIds.length}; choose with --cpu or --threads`);
  }
  const hz = given.hz ?? signs.hz;
  if (hz === undefined)
    warnings.push("the trace shows no ticks, so the scenario says HZ=100; give your kernel's with --hz");

  const settings = completePlatform({ kernel: KERNELS[signs.kernel], ...(hz !== undefined && { hz }), ...given });
  const [all, spanNs] = [[...slices.values()].flat(), Math.min(durationNs, window.toNs) - window.fromNs];
  const scenario = defineScenario({
    ...settings.platform,
    tasks: writeTasks({ slices, names: nameThreads([...slices.keys()]), fromNs: window.fromNs, cpu }),
    durationNs: Math.max(1, Math.ceil(Math.max(spanNs, cpuTimeNs(all)) / SECOND)) * SECOND,
  });
  return { scenario: scenarioToJson(scenario), warnings: [...warnings, ...settings.warnings, ...caveats(all, spanNs)] };
}
