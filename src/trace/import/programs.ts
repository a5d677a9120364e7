import { US } from '../../../models/time.ts';
import { defineTask, run, sleep, type Step, type TaskSpec } from '../../../models/workloads/task-spec.ts';
import { NICE_0_PRIO, schedulingOfPrio } from '../events.ts';
import { queueOf, type Slice, type Thread, type Wait } from '../timeline.ts';

/** Steps at one kernel priority. */
interface Stretch {
  readonly prio: number;
  readonly steps: Step[];
}

export interface Source {
  readonly slices: ReadonlyMap<Thread, readonly Slice[]>;
  readonly names: ReadonlyMap<Thread, string>;
  readonly fromNs: number;
  /** The CPU that the slices are from, if they are from one. */
  readonly cpu: number | undefined;
}

interface Signal {
  readonly timeNs: number;
  readonly step: Step;
}

/** rt-app counts in whole microseconds. */
const rounded = (lengthNs: number): number => Math.round(lengthNs / US) * US;

/** What the waker does to end this wait, if the waker is imported too. A semaphore, unlike a signal, cannot be lost. */
function signalOf({ names, fromNs, cpu }: Source, thread: Thread, wait: Wait | undefined): Step | undefined {
  const waker = wait?.waker;
  const [from, to] = [waker && names.get(waker.thread), names.get(thread)];
  if (!waker || !from || !to || waker.timeNs < fromNs || waker.cpu !== (cpu ?? waker.cpu)) return undefined;
  return wait.cause === 'fork' ? { kind: 'fork', task: to } : { kind: 'sem_post', ref: `${from} wakes ${to}` };
}

function signalsByWaker(source: Source): Map<Thread, Signal[]> {
  const signals = new Map<Thread, Signal[]>([...source.slices.keys()].map((thread) => [thread, []]));
  for (const [thread, slices] of source.slices) {
    for (const { wait } of slices) {
      const step = signalOf(source, thread, wait);
      if (step && wait?.waker) signals.get(wait.waker.thread)?.push({ timeNs: wait.waker.timeNs, step });
    }
  }
  for (const list of signals.values()) list.sort((a, b) => a.timeNs - b.timeNs);
  return signals;
}

/** When the thread began to want the CPU for this slice. Time on another CPU counts as sleep. */
function arrivalNs({ wait, startNs, cpu }: Slice, source: Source): number {
  if (!wait) return startNs;
  const cameLater = source.cpu !== undefined && queueOf(wait) !== cpu;
  const queuedNs = source.cpu === undefined ? wait.startNs : (wait.queues.at(-1)?.fromNs ?? startNs);
  return Math.max(source.fromNs, cameLater ? startNs : queuedNs);
}

class ProgramWriter {
  readonly stretches: Stretch[] = [];
  private burstNs = 0;
  private nextSignal = 0;

  constructor(private readonly signals: readonly Signal[]) {}

  setPrio(prio: number): void {
    if (this.stretches.at(-1)?.prio === prio) return;
    this.endBurst();
    this.stretches.push({ prio, steps: [] });
  }

  add(step: Step): void {
    this.endBurst();
    this.stretches.at(-1)?.steps.push(step);
  }

  /** Works from one time to another, and wakes on the way whom the thread woke then. */
  work(startNs: number, endNs: number): void {
    let doneNs = startNs;
    for (let signal; (signal = this.signals[this.nextSignal]) && signal.timeNs <= endNs; this.nextSignal++) {
      this.burstNs += Math.max(0, signal.timeNs - doneNs);
      doneNs = Math.max(doneNs, signal.timeNs);
      this.add(signal.step);
    }
    this.burstNs += Math.max(1, endNs - doneNs);
  }

  finish(): void {
    for (const { step } of this.signals.slice(this.nextSignal)) this.add(step);
    this.endBurst();
  }

  private endBurst(): void {
    if (this.burstNs > 0) this.stretches.at(-1)?.steps.push(run(Math.max(US, rounded(this.burstNs))));
    this.burstNs = 0;
  }
}

function taskOf(source: Source, thread: Thread, slices: readonly Slice[], signals: readonly Signal[]): TaskSpec {
  const writer = new ProgramWriter(signals);
  let start: Partial<TaskSpec> = {};
  let leftNs: number | undefined;
  for (const slice of slices) {
    // The priority is set before the sleep, so that the thread wakes with it.
    writer.setPrio(slice.startPrio);
    const signal = signalOf(source, thread, slice.wait);
    const readyNs = arrivalNs(slice, source);
    if (signal?.kind === 'fork') start = { instances: 0 };
    else if (signal?.kind === 'sem_post') writer.add({ kind: 'sem_wait', ref: signal.ref });
    else if (leftNs === undefined) start = { delayNs: rounded(readyNs - source.fromNs) };
    else if (readyNs > leftNs) writer.add(sleep(Math.max(US, rounded(readyNs - leftNs))));
    writer.work(slice.startNs, slice.endNs);
    leftNs = slice.endNs;
  }
  writer.finish();
  const { stretches } = writer;
  const phases = stretches.map(({ prio, steps }, index) => ({
    name: `phase${index + 1}`,
    loop: 1,
    steps,
    ...(index > 0 && { scheduling: schedulingOfPrio(prio) }),
  }));
  const scheduling = schedulingOfPrio(stretches[0]?.prio ?? NICE_0_PRIO);
  return defineTask(source.names.get(thread) ?? thread.comm, [], { ...scheduling, ...start, loop: 1, phases });
}

/** Each thread's demands, without what the scheduler did to them: a preemption does not split a burst. */
export function writeTasks(source: Source): TaskSpec[] {
  const signals = signalsByWaker(source);
  return [...source.slices].map(([thread, slices]) => taskOf(source, thread, slices, signals.get(thread) ?? []));
}
