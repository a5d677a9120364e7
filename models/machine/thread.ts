import { Task, type TaskAttributes } from '../task.ts';
import type { Cursor } from './cursor.ts';
import type { Mutex } from './sync.ts';

/**
 * A piece of a thread's program. Each number that it yields is CPU work, in nanoseconds, to do before it goes on.
 * After blocking the thread it yields 0, and goes on once the thread runs again.
 */
export type Routine = Generator<number, void, void>;

/** A task, with the program that it runs and the figures that the machine keeps for it. */
export class Thread extends Task {
  /** While there is a routine, it runs. Otherwise the script does, and without either the thread exits. */
  routine: Routine | null = null;
  cursor: Cursor | null = null;
  onExit: (() => void) | null = null;
  isJava = false;
  hasExited = false;
  /** SCHED_RESET_ON_FORK. */
  resetsOnFork = false;

  workLeftNs = 0;
  /** Set while it spins until a time, however much of that it spends off the CPU. */
  spinUntilNs = -1;
  /** The time that it asked to be woken at, until it takes its next step. */
  dueNs = -1;

  cpuNs = 0;
  waitingSinceNs = 0;
  maxWaitNs = 0;
  maxWaitEndNs = 0;
  timerWakes = 0;
  maxLatencyNs = 0;
  totalLatencyNs = 0;

  // Last, since a plain turn reads none of these.
  blockedOn: Mutex | null = null;
  /** What it is blocked on, in words, if that is not a timer. */
  waitsFor = '';
  ownedMutexes: Mutex[] = [];

  /** What a child starts with. */
  get bequest(): TaskAttributes {
    if (!this.resetsOnFork) return this;
    const { policy, nice, rtPriority } = this;
    return rtPriority > 0
      ? { policy: 'SCHED_OTHER', nice: 0, rtPriority: 0 }
      : { policy, nice: Math.max(0, nice), rtPriority };
  }

  endWait(nowNs: number): void {
    const waitNs = nowNs - this.waitingSinceNs;
    if (waitNs <= this.maxWaitNs) return;
    this.maxWaitNs = waitNs;
    this.maxWaitEndNs = nowNs;
  }
}
