import { Entity } from './cfs/entity.ts';
import { FairClass } from './cfs/fair-class.ts';
import { FairQueue } from './cfs/fair-queue.ts';
import { placeForkedEntity } from './cfs/placement.ts';
import type { Kernel } from './kernels/kernel.ts';
import type { Events } from './observer.ts';
import { RtClass } from './rt/rt-class.ts';
import type { SchedClass } from './sched-class.ts';
import type { Task } from './task.ts';
import { type SchedulerSettings, type Tunables, tunablesOf } from './tunables.ts';

/**
 * One CPU's scheduler. It knows nothing of where time comes from: a driver sets `clockNs`, calls the kernel's own
 * operations, and calls `schedule` once `needResched` is set. Changes of priority are in `change-task.ts`.
 */
export class RunQueue {
  readonly kernel: Kernel;
  readonly tunables: Tunables;
  readonly root: FairQueue;
  readonly fair: FairClass;
  readonly rt: RtClass;
  clockNs = 0;
  current: Task | null = null;
  needResched = false;
  observer: Events | null = null;
  private idCount = 0;
  private readonly freeIds: number[] = [];

  constructor(settings: SchedulerSettings, minVruntimeNs = 0) {
    this.kernel = settings.kernel;
    this.tunables = tunablesOf(settings);
    this.root = new FairQueue(this, '/', minVruntimeNs);
    this.fair = new FairClass(this);
    this.rt = new RtClass(this);
  }

  classOf(task: Task): SchedClass {
    return task.priority > 0 ? this.rt : this.fair;
  }

  createGroup(path: string, shares: number, parent: FairQueue = this.root): FairQueue {
    // The kernel starts a new queue just below zero, to meet wrap-around early.
    const queue = new FairQueue(this, path, -(2 ** 20));
    queue.owner = new Entity(parent, { weight: shares, inverseWeight: this.kernel.invert(shares) }, null, queue);
    return queue;
  }

  allocateId(): number {
    return this.freeIds.pop() ?? this.idCount++;
  }

  /** Forgets a task that has exited and left the CPU. */
  release(task: Task): void {
    this.freeIds.push(task.id);
  }

  wake(task: Task): void {
    task.isRunnable = true;
    this.classOf(task).enqueue(task, 'sleep');
    this.checkPreempt(task);
    this.observer?.woke(task);
  }

  /** Takes the running task off its queue. */
  block(task: Task): void {
    this.classOf(task).dequeue(task, 'sleep');
    task.isRunnable = false;
    this.needResched = true;
    this.observer?.blocked(task);
  }

  /** The first half of a fork: places a child that was made with its parent's attributes and group. */
  fork(parent: Task, child: Task): void {
    child.rrTicksLeft = this.kernel.forkInheritsRrSlice ? parent.rrTicksLeft : child.rrTicksLeft;
    if (child.priority === 0) placeForkedEntity(child.entity.queue, child.entity);
    this.observer?.forked(parent, child);
  }

  /** The second half of a fork. */
  wakeNew(child: Task): void {
    child.isRunnable = true;
    // Stryker disable next-line StringLiteral: any other reason is taken as a move.
    this.classOf(child).enqueue(child, 'move');
    this.checkPreempt(child);
    this.observer?.woke(child);
  }

  tick(): void {
    this.observer?.ticked();
    if (this.current !== null) this.classOf(this.current).tick(this.current);
  }

  yield(task: Task): void {
    this.classOf(task).yield(task);
    this.needResched = true;
    this.observer?.yielded(task);
  }

  updateCurr(): void {
    if (this.current !== null) this.classOf(this.current).updateCurr(this.current);
  }

  checkPreempt(woken: Task): void {
    if (this.current === null) this.needResched = true;
    else this.classOf(this.current).checkPreempt(this.current, woken);
  }

  schedule(): Task | null {
    const previous = this.current;
    const next = this.kernel.pickNextTask(this, previous);
    this.current = next;
    this.needResched = false;
    this.observer?.scheduled(previous, next);
    return next;
  }
}

/** The plain reschedule: put the previous task back, then ask each class in turn. */
export function putAndPick(rq: RunQueue, previous: Task | null): Task | null {
  if (previous !== null) rq.classOf(previous).putPrev(previous);
  return rq.rt.pickNext() ?? rq.fair.pickNext();
}
