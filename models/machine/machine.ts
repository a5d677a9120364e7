import { NICE_0_WEIGHT } from '../cfs/weights.ts';
import type { FairQueue } from '../cfs/fair-queue.ts';
import type { Timing } from '../hardware/profile.ts';
import { Random } from '../random.ts';
import { BATCH_QUEUE, BATCH_QUEUE_SHARES } from '../rt-api/calls.ts';
import { RunQueue } from '../run-queue.ts';
import type { Scenario } from '../scenario.ts';
import type { TaskAttributes } from '../task.ts';
import { Limits } from './limits.ts';
import { ReadAhead } from './read-ahead.ts';
import { type Routine, Thread } from './thread.ts';
import { Timers } from './timers.ts';

/** `Math.min` pays for telling -0 and NaN apart, and no time is either. */
const earlier = (aNs: number, bNs: number): number => (aNs < bNs ? aNs : bNs);

const TURNS_PER_CALL = 64;

/** One CPU: a clock, timers and an event loop, which drive a run queue and pay the hardware's costs. */
export class Machine {
  readonly rq: RunQueue;
  readonly timing: Timing;
  readonly limits: Limits;
  nowNs = 0;
  /** Ticks, wake-ups and workload steps begun. */
  events = 0;
  contextSwitches = 0;
  idleNs = 0;
  /** The live threads, by id. */
  readonly threads: (Thread | null)[] = [];

  readonly timers: Timers;
  private readonly groups = new Map<string, FairQueue>();
  private readonly random: Random;
  private readonly readAhead = new ReadAhead(this);
  private nextTickNs: number;
  private endNs = 0;
  /** Until this time the running task is in a non-preemptible section, and holds off a reschedule. */
  private heldUntilNs = 0;

  constructor(readonly scenario: Scenario) {
    this.rq = new RunQueue(scenario, scenario.minVruntimeNs);
    this.rq.rt.bandwidth.periodPhaseNs = scenario.rtPeriodPhaseNs;
    this.timing = scenario.hardware.timing;
    this.timers = new Timers(scenario.tasks.length);
    this.limits = new Limits(this);
    this.random = new Random(scenario.seed);
    this.nextTickNs = this.timing.tickPhaseNs % this.rq.tunables.tickNs;
  }

  get current(): Thread | null {
    return this.rq.current as Thread | null;
  }

  /** Whether nothing can ever run again. */
  get isStalled(): boolean {
    return this.timers.size === 0 && this.threads.every((thread) => !thread?.isRunnable);
  }

  /** The queue of a cgroup, made with its parents when it is first named. */
  group(path: string): FairQueue {
    let queue = path === '/' ? this.rq.root : this.groups.get(path);
    if (queue === undefined) {
      const parent = this.group(path.slice(0, path.lastIndexOf('/')) || '/');
      const shares = this.scenario.cgroups.get(path) ?? (path === BATCH_QUEUE ? BATCH_QUEUE_SHARES : NICE_0_WEIGHT);
      queue = this.rq.createGroup(path, shares, parent);
      this.groups.set(path, queue);
    }
    return queue;
  }

  /** A thread that exists before time zero, and sleeps until it starts. */
  spawn(name: string, attributes: TaskAttributes, group: string, startNs: number): Thread {
    const thread = this.register(new Thread(this.rq, name, attributes, this.group(group)));
    this.timers.add(thread.id, startNs);
    return thread;
  }

  /** Places a child of the running thread. The caller gives it its program, and then plays `wakeNew`. */
  fork(name: string): Thread {
    const parent = this.current as Thread;
    const child = this.register(new Thread(this.rq, name, parent.bequest, parent.entity.queue));
    this.rq.fork(parent, child);
    return child;
  }

  /** `sched_child_runs_first` preempts the parent in the middle of the fork, while its child cannot run yet. */
  *wakeNew(child: Thread): Routine {
    if (this.rq.needResched) yield 0;
    child.waitingSinceNs = this.nowNs;
    this.events++;
    this.rq.wakeNew(child);
  }

  wake(thread: Thread): void {
    this.events++;
    thread.waitingSinceNs = this.nowNs;
    this.rq.wake(thread);
  }

  /** Blocks the running thread. A routine yields the result. */
  block(): number {
    this.heldUntilNs = 0;
    this.rq.block(this.current as Thread);
    return 0;
  }

  /** The running thread sleeps until its `dueNs`, and as much longer as the timer hardware makes it. */
  sleepUntilDue(thread: Thread): void {
    const { timerSlackNs, timerResolutionNs } = this.timing;
    const slackNs = thread.priority > 0 ? 0 : timerSlackNs;
    this.timers.add(thread.id, Math.max(thread.dueNs + slackNs, this.nowNs + timerResolutionNs));
    this.block();
  }

  /** `sched_yield` by the running thread. A routine yields the result. */
  yield(): number {
    this.heldUntilNs = 0;
    this.rq.yield(this.current as Thread);
    return 0;
  }

  /**
   * Does a routine's work at once, if nothing else can happen before it ends. Otherwise the routine must yield it. The
   * result is the same either way, and this spares a trip round the event loop.
   */
  worksThrough(lengthNs: number): boolean {
    const doneNs = this.nowNs + lengthNs;
    if (this.isRescheduleAsked || doneNs >= this.endNs || this.hasInterruptBy(doneNs)) return false;
    this.events++;
    if (lengthNs > 0) this.elapse(lengthNs);
    return true;
  }

  /** Runs up to and including the events at `endNs`. */
  runUntil(endNs: number): void {
    this.endNs = endNs;
    // While a closure is the only one of its kind, V8 compiles it for this very machine, with the settings as constants.
    const takeTurns = (): void => {
      for (let turn = 0; turn < TURNS_PER_CALL && this.nowNs < this.endNs; turn++) {
        this.advance();
        if (this.hasInterruptBy(this.nowNs)) this.handleInterrupts();
        this.dispatch();
        this.limits.checkIfDue();
      }
    };
    while (this.nowNs < endNs) {
      takeTurns();
      this.readAhead.readIfDue();
    }
  }

  /** Compared, since V8 would try a bare field as every other type. */
  private get isRescheduleAsked(): boolean {
    return this.rq.needResched === true;
  }

  private hasInterruptBy(timeNs: number): boolean {
    return this.timers.nextNs <= timeNs || this.nextTickNs <= timeNs || this.rq.rt.bandwidth.periodEndNs <= timeNs;
  }

  private register(thread: Thread): Thread {
    while (this.threads.length < thread.id) this.threads.push(null);
    this.threads[thread.id] = thread;
    return thread;
  }

  /** Moves the clock to the next thing that happens. */
  private advance(): void {
    const { rq, current } = this;
    let untilNs = current === null ? this.endNs : earlier(this.nowNs + current.workLeftNs, this.endNs);
    untilNs = earlier(earlier(untilNs, rq.rt.bandwidth.periodEndNs), this.timers.nextNs);
    if (this.isRescheduleAsked) untilNs = earlier(untilNs, this.heldUntilNs);
    if (current !== null) {
      untilNs = earlier(untilNs, this.nextTickNs);
    } else if (this.nextTickNs < untilNs) {
      // An idle CPU takes no ticks. They still count as events.
      const skipped = Math.ceil((untilNs - this.nextTickNs) / rq.tunables.tickNs);
      this.events += skipped;
      this.nextTickNs += skipped * rq.tunables.tickNs;
    }
    const lengthNs = untilNs - this.nowNs;
    if (lengthNs <= 0) return;
    if (current !== null) current.workLeftNs -= lengthNs;
    this.elapse(lengthNs);
  }

  /** Time passes, and counts as the running task's. */
  private elapse(lengthNs: number): void {
    const { rq, current } = this;
    const { clockResolutionNs } = this.timing;
    this.nowNs += lengthNs;
    rq.clockNs = clockResolutionNs > 1 ? Math.floor(this.nowNs / clockResolutionNs) * clockResolutionNs : this.nowNs;
    if (current === null) this.idleNs += lengthNs;
    else current.cpuNs += lengthNs;
    rq.observer?.elapsed(current, lengthNs);
  }

  /** The kernel takes time, in which the running task is charged and gets no work done. */
  private spend(costNs: number): void {
    if (costNs > 0) this.elapse(Math.min(costNs, this.endNs - this.nowNs));
  }

  private handleInterrupts(): void {
    const { rq, timing } = this;
    const { bandwidth } = rq.rt;
    const wasPending = rq.needResched;
    if (rq.current === null) this.spend(timing.idleWakeNs);
    do {
      if (this.nextTickNs <= this.nowNs) {
        this.spend(timing.interruptNs);
        this.nextTickNs += rq.tunables.tickNs;
        this.events++;
        rq.tick();
      } else if (bandwidth.periodEndNs <= this.nowNs) {
        this.spend(timing.interruptNs);
        bandwidth.endPeriod();
      } else {
        this.spend(timing.interruptNs);
        this.fireTimer();
      }
    } while (this.hasInterruptBy(this.nowNs));
    if (timing.maxNonPreemptibleNs > 0 && rq.needResched && !wasPending && rq.current?.priority === 0) {
      this.heldUntilNs = this.nowNs + this.drawDelayNs(timing.maxNonPreemptibleNs);
    }
  }

  private fireTimer(): void {
    const thread = this.threads[this.timers.takeNext()] as Thread;
    if (thread.isJava) thread.workLeftNs = this.drawDelayNs(this.timing.vmPauseNs);
    this.rq.observer?.timerFired(thread);
    this.wake(thread);
  }

  /** An assumed shape: nearly all such delays are short, the mean is 1/17 of the longest, and the longest can occur. */
  private drawDelayNs(longestNs: number): number {
    return this.scenario.delays === 'longest' ? longestNs : Math.round(longestNs * this.random.fraction() ** 16);
  }

  /** Reschedules and takes steps, until time has to pass. */
  private dispatch(): void {
    for (;;) {
      if (
        this.isRescheduleAsked &&
        this.nowNs >= this.heldUntilNs &&
        this.schedule() &&
        this.timing.contextSwitchNs > 0
      ) {
        return this.spend(this.timing.contextSwitchNs);
      }
      const { current } = this;
      if (current === null || current.workLeftNs > 0) return;
      this.step(current);
      this.limits.checkIfDue();
    }
  }

  /** Whether another task got the CPU. */
  private schedule(): boolean {
    const previous = this.current;
    const next = this.rq.schedule() as Thread | null;
    if (next === previous) return false;
    this.contextSwitches++;
    if (previous !== null) {
      previous.waitingSinceNs = this.nowNs;
      if (previous.hasExited) this.rq.release(previous);
    }
    if (next !== null) {
      next.endWait(this.nowNs);
      if (next.spinUntilNs >= 0) next.workLeftNs = Math.max(0, next.spinUntilNs - this.nowNs);
    }
    return true;
  }

  private step(thread: Thread): void {
    if (thread.dueNs >= 0) this.noteResumption(thread);
    if (thread.routine !== null) {
      const { done, value } = thread.routine.next();
      if (done) thread.routine = null;
      else thread.workLeftNs = value;
      // A thread without a script has no other steps to count.
      if (thread.cursor === null) this.events++;
    } else if (thread.cursor === null || !thread.cursor.step(this, thread)) {
      thread.routine = this.exit(thread);
    }
  }

  private noteResumption(thread: Thread): void {
    const lateNs = this.nowNs - thread.dueNs;
    thread.dueNs = -1;
    thread.timerWakes++;
    thread.totalLatencyNs += lateNs;
    if (lateNs > thread.maxLatencyNs) thread.maxLatencyNs = lateNs;
    this.rq.observer?.resumed(thread, lateNs);
  }

  private *exit(thread: Thread): Routine {
    yield this.timing.exitNs;
    thread.hasExited = true;
    thread.onExit?.();
    this.threads[thread.id] = null;
    this.rq.observer?.exited(thread);
    yield this.block();
  }
}
