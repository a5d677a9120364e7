import type { RunQueue } from '../run-queue.ts';
import type { QueueReason, SchedClass } from '../sched-class.ts';
import type { Task } from '../task.ts';
import { updateCurr } from './accounting.ts';
import { dequeueEntity, enqueueEntity, putPrevEntity, setNextEntity } from './entity-queueing.ts';
import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';
import { markBuddy } from './preemption.ts';

/** CFS for tasks: each operation walks the groups between a task and the root. */
export class FairClass implements SchedClass {
  /** Runnable tasks in all groups. */
  taskCount = 0;

  constructor(private readonly rq: RunQueue) {}

  /** A group that was empty joins its parent like a sleeper. */
  enqueue(task: Task, reason: QueueReason): void {
    enqueueEntity(task.entity.queue, task.entity, reason === 'sleep');
    for (let group = task.entity.parent; group !== null && !group.onQueue; group = group.parent) {
      enqueueEntity(group.queue, group, true);
    }
    this.taskCount++;
  }

  /** A group that becomes empty leaves its parent like a sleeper. */
  dequeue(task: Task, reason: QueueReason): void {
    let { queue } = task.entity;
    dequeueEntity(queue, task.entity, reason === 'sleep', reason);
    for (; queue.owner !== null && queue.nrRunning === 0; queue = queue.owner.queue) {
      dequeueEntity(queue.owner.queue, queue.owner, true, reason);
    }
    if (queue.owner !== null && reason === 'sleep' && this.rq.kernel.favoursGroupOfSleeper) {
      markBuddy(queue.owner, 'next');
    }
    this.taskCount--;
  }

  pickNext(): Task | null {
    const { kernel, root, observer } = this.rq;
    if (root.nrRunning === 0) return null;
    for (let queue = root; ;) {
      const entity = kernel.pickNextEntity(queue, null);
      observer?.picked(queue, entity);
      kernel.clearBuddies(entity);
      setNextEntity(queue, entity);
      if (entity.task !== null) return entity.task;
      queue = entity.ownQueue as FairQueue;
    }
  }

  putPrev(task: Task): void {
    for (let level: Entity | null = task.entity; level !== null; level = level.parent)
      putPrevEntity(level.queue, level);
  }

  setNext(task: Task): void {
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) {
      if (!this.rq.kernel.setsNextBeforeEnqueue) this.rq.kernel.clearBuddies(level);
      setNextEntity(level.queue, level);
    }
  }

  updateCurr(task: Task): void {
    updateCurr(task.entity.queue);
  }

  tick(task: Task): void {
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) {
      const queue: FairQueue = level.queue;
      updateCurr(queue);
      queue.keepPrecision();
      if (queue.nrRunning > 1 && queue.kernel.checkPreemptTick(queue, level)) this.rq.needResched = true;
    }
  }

  yield(task: Task): void {
    this.rq.kernel.yieldTask(this.rq, task);
  }

  checkPreempt(current: Task, woken: Task): void {
    if (this.rq.kernel.checkPreemptWakeup(this.rq, current, woken)) this.rq.needResched = true;
  }
}
