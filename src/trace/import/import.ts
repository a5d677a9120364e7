import { InputError } from '../../../models/input-error.ts';
import { formatNs, SECOND } from '../../../models/time.ts';
import { printable } from '../../report/text.ts';
import { NICE_0_PRIO, schedulingOfPrio } from '../events.ts';
import { KernelSigns } from '../kernel-signs.ts';
import { nameThreads, readTimeline, type Slice, type Thread } from '../timeline.ts';
import { checkWindow, type TraceWindow } from '../window.ts';
import { type Program, type Step, writePrograms } from './programs.ts';
import { Recording } from './recording.ts';

export interface ImportOptions extends TraceWindow {
  /** The CPU to import. Without it and without `threads`: the busiest. */
  readonly cpu?: number;
  /** Names or pids. Without `cpu`, they are followed over all CPUs. */
  readonly threads?: readonly string[];
  /** Settings to write into the scenario, in place of those that the trace suggests. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

export interface ImportedTrace {
  /** The content of a scenario file. */
  readonly scenario: {
    readonly schedspec: Readonly<Record<string, unknown>>;
    readonly tasks: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
    readonly global: { readonly duration: number };
  };
  readonly warnings: readonly string[];
}

type Slices = Map<Thread, Slice[]>;

const cpuTimeNs = (slices: readonly Slice[]): number => slices.reduce((sum, s) => sum + s.endNs - s.startNs, 0);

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

function chosen(slices: Slices, wanted: readonly string[], file: string): Slices {
  const matches = ({ comm, pid }: Thread, name: string): boolean => [comm, `${pid}`, `${comm}-${pid}`].includes(name);
  const missing = wanted.find((name) => ![...slices.keys()].some((thread) => matches(thread, name)));
  if (missing !== undefined) {
    throw new InputError(`no thread "${printable(missing)}" runs in the chosen part; \`inspect\` lists the threads`, {
      file,
    });
  }
  return new Map([...slices].filter(([thread]) => wanted.some((name) => matches(thread, name))));
}

/** rt-app tells repeated events apart by a number after the key. */
function eventsOf(steps: readonly Step[]): object {
  return Object.fromEntries(steps.map((step, index) => [`${step.event}${index}`, 'us' in step ? step.us : step.name]));
}

function taskOf({ delayUs, phases }: Program): Record<string, unknown> {
  const [first, ...later] = phases;
  const start = delayUs === undefined ? { instance: 0 } : delayUs > 0 ? { delay: delayUs } : {};
  const head = { ...schedulingOfPrio(first?.prio ?? NICE_0_PRIO), ...start, loop: 1 };
  if (later.length === 0) return { ...head, ...eventsOf(first?.steps ?? []) };
  const named = phases.map(({ prio, steps }, index) => [
    `p${index}`,
    { ...schedulingOfPrio(prio), loop: 1, ...eventsOf(steps) },
  ]);
  return { ...head, phases: Object.fromEntries(named) };
}

function caveats(slices: Slices, spanNs: number): string[] {
  const all = [...slices.values()].flat();
  const workNs = cpuTimeNs(all);
  const isFolded = all.some(({ cpu }) => cpu !== all[0]?.cpu);
  return [
    isFolded &&
      `these threads ran on several CPUs and will share one: ${formatNs(workNs)} of work in ${formatNs(spanNs)}`,
    all.some(({ startPrio }) => startPrio < 0) && 'SCHED_DEADLINE is not modelled; its threads are given SCHED_FIFO 99',
  ].filter((caveat) => caveat !== false);
}

/** A scenario that plays a trace's threads again: their priorities, bursts, sleeps, forks and who wakes whom. */
export async function importTrace(file: string, options: ImportOptions = {}): Promise<ImportedTrace> {
  const { fromNs = 0, toNs = Infinity, threads = [] } = options;
  const recording = new Recording(file, { fromNs, toNs, cpu: options.cpu });
  const signs = new KernelSigns();
  const { durationNs, cpuIds, warnings } = await readTimeline(file, {
    onEvent: (event, at) => signs.observe(event, at),
    onSlice: (slice) => recording.addSlice(slice),
    onWait: (...wait) => recording.addWait(...wait),
  });
  checkWindow(options, durationNs, file);
  if (options.cpu !== undefined && !cpuIds.includes(options.cpu)) {
    throw new InputError(`it has no CPU ${options.cpu}, only ${cpuIds.join(', ')}`, { file });
  }
  const cpu = options.cpu ?? (threads.length > 0 ? undefined : busiestCpu(recording.slices));
  const slices = threads.length > 0 ? chosen(recording.slices, threads, file) : onCpu(recording.slices, cpu);
  if (slices.size === 0) throw new InputError('no thread runs in the chosen part of it', { file });
  if (cpu !== options.cpu && cpuIds.length > 1) {
    warnings.push(`imported CPU ${cpu}, the busiest of ${cpuIds.length}; choose with --cpu or --thread`);
  }
  const names = nameThreads([...slices.keys()]);
  const programs = writePrograms({ slices, names, fromNs, cpu });
  const spanNs = Math.min(durationNs, toNs) - fromNs;
  const scenario = {
    schedspec: { kernel: signs.kernel, hz: signs.hz ?? 100, cutRate: 1, hardware: 'ideal', ...options.settings },
    tasks: Object.fromEntries([...programs].map(([thread, program]) => [names.get(thread), taskOf(program)])),
    global: { duration: Math.ceil(Math.max(spanNs, cpuTimeNs([...slices.values()].flat())) / SECOND) },
  };
  if (signs.hz === undefined && options.settings?.['hz'] === undefined) {
    warnings.push("the trace shows no ticks, so the scenario says HZ=100; give your kernel's with --hz");
  }
  return { scenario, warnings: [...warnings, ...caveats(slices, spanNs)] };
}
