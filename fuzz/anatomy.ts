import type { Machine } from '../models/machine/machine.ts';
import type { Thread } from '../models/machine/thread.ts';
import type { Observer } from '../models/observer.ts';
import type { Task } from '../models/task.ts';

/** One task's part in a wait. The vruntimes are against the victim's, and 0 unless it is a rival. */
export interface Part {
  readonly thread: Thread;
  readonly cpuNs: number;
  /** Both were fair tasks of one queue throughout, so their vruntimes can be compared. */
  readonly isRival: boolean;
  /** Its policy or priority was set during the wait. */
  readonly wasChanged: boolean;
  /** How far behind it began: the lowest that it could be placed. */
  readonly behindNs: number;
  /** How far past the victim it ended. */
  readonly pastNs: number;
}

/** What a wait was made of. */
export interface Anatomy {
  readonly waitNs: number;
  readonly endNs: number;
  /** How far the victim led `min_vruntime` as it began. */
  readonly leadNs: number;
  /** How much of it went to real-time tasks, or passed while the victim was one. */
  readonly rtNs: number;
  /** The victim's lead when it last came back, awake, to the fair class that it had left in its sleep. */
  readonly returnLeadNs: number;
  readonly parts: readonly Part[];
}

const vruntimeOf = ({ entity }: Task): number => entity.originNs + entity.vruntimeNs;

/** Watches one task, and keeps the anatomy of its longest wait. */
export class WaitProbe implements Observer {
  longest: Anatomy = { waitNs: 0, endNs: 0, leadNs: 0, rtNs: 0, returnLeadNs: 0, parts: [] };
  /** When the present wait began, or -1. */
  sinceNs = -1;
  private leadNs = 0;
  private rtNs = 0;
  private rtSinceNs = -1;
  private wasPromotedAsleep = false;
  private wasFair = true;
  private returnLeadNs = 0;
  private readonly changedInWait = new Set<Task>();
  private readonly cpuAtStartNs: Float64Array;
  private readonly behindAtStartNs: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly victim: Thread,
    private readonly others: readonly Thread[],
  ) {
    this.cpuAtStartNs = new Float64Array(others.length);
    this.behindAtStartNs = new Float64Array(others.length);
  }

  woke(task: Task): void {
    if (task === this.victim) this.begin();
  }

  changing(task: Task): void {
    if (task === this.victim) this.wasFair = task.priority === 0;
  }

  changed(task: Task): void {
    this.changedInWait.add(task);
    this.countRt(this.machine.current);
    if (task !== this.victim || this.wasFair === (task.priority === 0)) return;
    if (this.wasFair) this.wasPromotedAsleep = !task.isRunnable;
    if (this.wasFair || !task.isRunnable) return;
    const leadNs = task.entity.vruntimeNs - task.entity.queue.minVruntimeNs;
    if (this.wasPromotedAsleep) this.returnLeadNs = leadNs;
    // A wait that began in the real-time class had no lead until now.
    if (this.sinceNs >= 0) this.leadNs = leadNs;
  }

  scheduled(previous: Task | null, next: Task | null): void {
    if (previous === next) return;
    this.countRt(next);
    if (next === this.victim) this.end();
    else if (previous === this.victim && previous.isRunnable) this.begin();
  }

  /** Counts a wait that is still going on. */
  finished(): void {
    this.countRt(this.machine.current);
    if (this.sinceNs >= 0) this.keepIfLongest();
  }

  private countRt(running: Task | null): void {
    if (this.rtSinceNs >= 0) this.rtNs += this.machine.nowNs - this.rtSinceNs;
    this.rtSinceNs = (running !== null && running.priority > 0) || this.victim.priority > 0 ? this.machine.nowNs : -1;
  }

  private begin(): void {
    const { victim, others } = this;
    const { queue } = victim.entity;
    const minimumNs = queue.originNs + queue.minVruntimeNs;
    const floorNs = minimumNs - queue.tunables.latencyNs / 2;
    this.countRt(this.machine.current);
    this.sinceNs = this.machine.nowNs;
    this.rtNs = 0;
    if (this.changedInWait.size > 0) this.changedInWait.clear();
    this.leadNs = victim.priority === 0 ? vruntimeOf(victim) - minimumNs : 0;
    for (let index = 0; index < others.length; index++) {
      const other = others[index] as Thread;
      this.cpuAtStartNs[index] = other.cpuNs;
      this.behindAtStartNs[index] = this.isRival(other) ? vruntimeOf(victim) - Math.max(vruntimeOf(other), floorNs) : 0;
    }
  }

  private end(): void {
    this.keepIfLongest();
    this.sinceNs = -1;
  }

  private keepIfLongest(): void {
    const { nowNs } = this.machine;
    if (nowNs - this.sinceNs <= this.longest.waitNs) return;
    const parts = this.others.map((thread, index) => ({
      thread,
      cpuNs: thread.cpuNs - (this.cpuAtStartNs[index] as number),
      isRival: this.isRival(thread),
      wasChanged: this.changedInWait.has(thread),
      behindNs: this.isRival(thread) ? (this.behindAtStartNs[index] as number) : 0,
      pastNs: this.isRival(thread) ? vruntimeOf(thread) - vruntimeOf(this.victim) : 0,
    }));
    const { leadNs, rtNs, returnLeadNs } = this;
    this.longest = { waitNs: nowNs - this.sinceNs, endNs: nowNs, leadNs, rtNs, returnLeadNs, parts };
  }

  private isRival(other: Thread): boolean {
    const { victim } = this;
    return (
      other.priority + victim.priority === 0 &&
      other.entity.queue === victim.entity.queue &&
      !this.changedInWait.has(other)
    );
  }
}
