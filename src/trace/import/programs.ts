import { US } from '../../../models/time.ts';
import { queueOf, type Slice, type Thread, type Wait } from '../timeline.ts';

export type Step =
  | { readonly event: 'run' | 'sleep'; readonly us: number }
  | { readonly event: 'sem_post' | 'sem_wait' | 'fork'; readonly name: string };

/** Steps at one kernel priority. */
export interface Phase {
  readonly prio: number;
  readonly steps: Step[];
}

export interface Program {
  /** Undefined for a thread that another one forks. */
  readonly delayUs: number | undefined;
  readonly phases: readonly Phase[];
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

const wholeUs = (lengthNs: number): number => Math.max(1, Math.round(lengthNs / US));

/** What the waker does to end this wait, if the waker is imported too. A semaphore, unlike a signal, cannot be lost. */
function signalOf({ names, fromNs, cpu }: Source, thread: Thread, wait: Wait | undefined): Step | undefined {
  const waker = wait?.waker;
  const [from, to] = [waker && names.get(waker.thread), names.get(thread)];
  if (!waker || !from || !to || waker.timeNs < fromNs || waker.cpu !== (cpu ?? waker.cpu)) return undefined;
  return wait.cause === 'fork' ? { event: 'fork', name: to } : { event: 'sem_post', name: `${from} wakes ${to}` };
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
  readonly phases: Phase[] = [];
  private burstNs = 0;
  private nextSignal = 0;

  constructor(private readonly signals: readonly Signal[]) {}

  setPrio(prio: number): void {
    if (this.phases.at(-1)?.prio === prio) return;
    this.endBurst();
    this.phases.push({ prio, steps: [] });
  }

  add(step: Step): void {
    this.endBurst();
    this.phases.at(-1)?.steps.push(step);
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
    if (this.burstNs > 0) this.phases.at(-1)?.steps.push({ event: 'run', us: wholeUs(this.burstNs) });
    this.burstNs = 0;
  }
}

function programOf(source: Source, thread: Thread, slices: readonly Slice[], signals: readonly Signal[]): Program {
  const writer = new ProgramWriter(signals);
  let delayUs: number | undefined = 0;
  let leftNs: number | undefined;
  for (const slice of slices) {
    // The priority is set before the sleep, so that the thread wakes with it.
    writer.setPrio(slice.startPrio);
    const signal = signalOf(source, thread, slice.wait);
    const readyNs = arrivalNs(slice, source);
    if (signal?.event === 'fork') delayUs = undefined;
    else if (signal?.event === 'sem_post') writer.add({ event: 'sem_wait', name: signal.name });
    else if (leftNs === undefined) delayUs = Math.round((readyNs - source.fromNs) / US);
    else if (readyNs > leftNs) writer.add({ event: 'sleep', us: wholeUs(readyNs - leftNs) });
    writer.work(slice.startNs, slice.endNs);
    leftNs = slice.endNs;
  }
  writer.finish();
  return { delayUs, phases: writer.phases };
}

/** Each thread's demands, without what the scheduler did to them: a preemption does not split a burst. */
export function writePrograms(source: Source): Map<Thread, Program> {
  const signals = signalsByWaker(source);
  return new Map(
    [...source.slices].map(([thread, slices]) => [
      thread,
      programOf(source, thread, slices, signals.get(thread) ?? []),
    ]),
  );
}
