import {
  type EventBody,
  type EventContext,
  type EventOf,
  IDLE_PID,
  type LeavingState,
  NICE_0_PRIO,
  type ThreadRef,
} from './events.ts';
import { readTrace, type TraceSummary, traceWarnings } from './reader.ts';
import { WakeSource } from './wake-source.ts';

/** One thread from its fork to its exit. A pid that is used again makes another. Name and priority are the latest. */
export interface Thread {
  readonly pid: number;
  comm: string;
  prio: number;
}

/** An unbroken time for which a thread is runnable and not running. */
export interface Wait {
  readonly cause: 'wakeup' | 'fork' | 'preemption';
  readonly startNs: number;
  readonly line: number;
  /** The CPUs whose queues held it, in order. */
  readonly queues: { readonly cpu: number; readonly fromNs: number }[];
  /** The thread that woke or forked it, and where and when. There is none for an interrupt. */
  readonly waker: { readonly thread: Thread; readonly cpu: number; readonly timeNs: number } | undefined;
}

/** An unbroken time on a CPU. */
export interface Slice {
  readonly thread: Thread;
  readonly cpu: number;
  readonly startNs: number;
  readonly endNs: number;
  /** The wait that it ended, if the trace shows its start. */
  readonly wait: Wait | undefined;
  readonly startPrio: number;
  /** Undefined if the trace, or an unbroken part of it, ends first. */
  readonly leftAs: LeavingState | undefined;
}

export interface TimelineListener {
  /** Every event, before its effects are reported. */
  onEvent?(event: EventBody, at: EventContext): void;
  /** A sleeping or new thread becomes runnable. */
  onWake?(thread: Thread, wait: Wait): void;
  /** A slice begins. The idle thread has slices too. */
  onRun?(thread: Thread, cpu: number, startNs: number): void;
  onSlice?(slice: Slice): void;
  /** A wait that is not finished ends with the trace. */
  onWait?(thread: Thread, wait: Wait, endNs: number, isFinished: boolean): void;
}

interface Tracked extends Thread {
  wait: Wait | undefined;
  /** The wait began with `sched_waking`, and `sched_wakeup` may still say when the thread was queued. */
  isWaking: boolean;
  isRunning: boolean;
}

interface Running {
  readonly thread: Tracked;
  readonly startNs: number;
  readonly startPrio: number;
  readonly wait: Wait | undefined;
}

interface Cpu {
  running: Running | undefined;
  /** Since when no event of this CPU is missing, and the time of its latest. */
  wholeSinceNs: number | undefined;
  lastNs: number;
}

/** A substring keeps the whole piece of the file that it was cut from in memory. */
const detached = (text: string): string => Buffer.from(text).toString();

/** Follows each thread through running, waiting and sleeping, on any number of CPUs. */
class Timeline {
  /** Switches away from a thread that was not known to run: events are missing, and the kernel did not say so. */
  gaps = 0;
  private readonly threads = new Map<number, Tracked>();
  private readonly cpus: Cpu[] = [];
  private readonly source = new WakeSource();
  private readonly idle: Tracked = { ...untracked(IDLE_PID), comm: '<idle>' };

  constructor(private readonly listener: TimelineListener) {}

  observe(event: EventBody, at: EventContext): void {
    if (event.kind === 'damaged') return;
    this.source.observe(event, at);
    const cpu = this.cpu(at.cpu);
    if (event.kind === 'lost') return this.forget(at.cpu, cpu);
    cpu.wholeSinceNs ??= at.timeNs;
    if (event.kind === 'switch') this.switch(event, at, cpu);
    else if (event.kind === 'waking' || event.kind === 'wakeup' || event.kind === 'wakeup-new') this.wake(event, at);
    else if (event.kind === 'migrate')
      this.threads.get(event.pid)?.wait?.queues.push({ cpu: event.toCpu, fromNs: at.timeNs });
    cpu.lastNs = at.timeNs;
  }

  finish(endNs: number): void {
    this.cpus.forEach((cpu, id) => this.endSlice(id, cpu, endNs, undefined));
    for (const thread of this.threads.values()) {
      // On a CPU that was not traced, the thread may well have run.
      if (thread.wait && this.cpus[queueOf(thread.wait)]) this.listener.onWait?.(thread, thread.wait, endNs, false);
    }
  }

  private cpu(id: number): Cpu {
    return (this.cpus[id] ??= { running: undefined, wholeSinceNs: undefined, lastNs: 0 });
  }

  private byPid(pid: number): Tracked {
    let thread = pid === IDLE_PID ? this.idle : this.threads.get(pid);
    if (!thread) this.threads.set(pid, (thread = untracked(pid)));
    return thread;
  }

  private see({ pid, comm, prio }: ThreadRef): Tracked {
    const thread = this.byPid(pid);
    if (thread.comm !== comm && thread !== this.idle) thread.comm = detached(comm);
    thread.prio = prio;
    return thread;
  }

  private switch({ prev, state, next }: EventOf<'switch'>, at: EventContext, cpu: Cpu): void {
    const leaving = this.see(prev);
    if (cpu.running && cpu.running.thread !== leaving) {
      this.gaps++;
      this.forget(at.cpu, cpu);
    }
    cpu.wholeSinceNs ??= at.timeNs;
    cpu.running ??= { thread: leaving, startNs: cpu.wholeSinceNs, startPrio: prev.prio, wait: undefined };
    this.endSlice(at.cpu, cpu, at.timeNs, state);
    const staysRunnable = leaving !== this.idle && (state === 'runnable' || state === 'preempted');
    leaving.wait = staysRunnable ? startWait('preemption', at, at.cpu, undefined) : undefined;
    leaving.isWaking = false;

    const thread = this.see(next);
    const { wait } = thread;
    if (wait) this.listener.onWait?.(thread, wait, Math.max(at.timeNs, wait.startNs), true);
    thread.wait = undefined;
    thread.isWaking = false;
    thread.isRunning = true;
    cpu.running = { thread, startNs: at.timeNs, startPrio: next.prio, wait };
    this.listener.onRun?.(thread, at.cpu, at.timeNs);
  }

  private wake(event: EventOf<'waking' | 'wakeup' | 'wakeup-new'>, at: EventContext): void {
    if (event.kind === 'wakeup-new') this.threads.delete(event.thread.pid);
    const thread = this.see(event.thread);
    // A thread can be woken between deciding to sleep and leaving the queue.
    if (thread.isRunning || thread === this.idle || thread.wait?.cause === 'preemption' || event.success === false)
      return;
    const own = this.source.isThread(at) || (event.kind === 'wakeup-new' && at.pid > IDLE_PID);
    const waker =
      own && at.pid !== thread.pid ? { thread: this.byPid(at.pid), cpu: at.cpu, timeNs: at.timeNs } : undefined;
    const cause = event.kind === 'wakeup-new' ? 'fork' : 'wakeup';
    const continues = thread.isWaking && event.kind === 'wakeup';
    thread.wait = startWait(cause, at, event.targetCpu ?? at.cpu, continues ? thread.wait?.waker : waker);
    thread.isWaking = event.kind === 'waking';
    if (!continues) this.listener.onWake?.(thread, thread.wait);
  }

  private endSlice(id: number, cpu: Cpu, timeNs: number, leftAs: LeavingState | undefined): void {
    if (!cpu.running) return;
    const { thread, startNs, startPrio, wait } = cpu.running;
    this.listener.onSlice?.({ thread, cpu: id, startNs, endNs: Math.max(startNs, timeNs), wait, startPrio, leftAs });
    thread.isRunning = false;
    cpu.running = undefined;
  }

  /** Any thread in this CPU's queue may have run during the missing events, so its wait is unknown. */
  private forget(id: number, cpu: Cpu): void {
    this.endSlice(id, cpu, cpu.lastNs, undefined);
    cpu.wholeSinceNs = undefined;
    for (const thread of this.threads.values()) if (thread.wait && queueOf(thread.wait) === id) thread.wait = undefined;
  }
}

function untracked(pid: number): Tracked {
  return { pid, comm: '<...>', prio: NICE_0_PRIO, wait: undefined, isWaking: false, isRunning: false };
}

function startWait(cause: Wait['cause'], at: EventContext, cpu: number, waker: Wait['waker']): Wait {
  return { cause, startNs: at.timeNs, line: at.line, queues: [{ cpu, fromNs: at.timeNs }], waker };
}

export function queueOf(wait: Wait): number {
  return wait.queues.at(-1)?.cpu ?? 0;
}

/** Streams a trace as slices and waits. `onEvent` sees each event first. */
export async function readTimeline(
  file: string,
  listener: TimelineListener,
): Promise<TraceSummary & { readonly warnings: string[] }> {
  const timeline = new Timeline(listener);
  const summary = await readTrace(file, (event, at) => {
    listener.onEvent?.(event, at);
    timeline.observe(event, at);
  });
  timeline.finish(summary.durationNs);
  const warnings = traceWarnings(summary);
  if (timeline.gaps > 0) {
    warnings.push(`a sched_switch is missing in ${timeline.gaps} place(s); waits that span one are left out`);
  }
  return { ...summary, warnings };
}

/** A name for each thread: its own if no other has it, else with the pid, as in `hackbench-93`. */
export function nameThreads(threads: readonly Thread[]): Map<Thread, string> {
  const uses = new Map<string, number>();
  for (const { comm } of threads) uses.set(comm, (uses.get(comm) ?? 0) + 1);
  const isOwn = (comm: string): boolean => comm !== '' && uses.get(comm) === 1;
  const taken = new Set([...uses.keys()].filter(isOwn));
  const lastUse = new Map<string, number>();
  return new Map(
    threads.map((thread) => {
      if (isOwn(thread.comm)) return [thread, thread.comm];
      const stem = `${thread.comm}-${thread.pid}`;
      let [name, use] = [stem, lastUse.get(stem) ?? 1];
      while (taken.has(name)) name = `${stem}.${++use}`;
      taken.add(name);
      lastUse.set(stem, use);
      return [thread, name];
    }),
  );
}
