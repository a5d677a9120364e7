import type { Task } from './task.ts';

/**
 * Why a task joins or leaves its queue.
 * - `sleep`: it wakes or blocks.
 * - `move`: it is new, or its class, priority or group changes.
 * - `move-to-head`: the same, and a real-time task goes before its equals.
 * - `keep-place`: its attributes change and its rank does not.
 */
export type QueueReason = 'sleep' | 'move' | 'move-to-head' | 'keep-place';

/** What a run queue asks of a scheduling class. */
export interface SchedClass {
  enqueue(task: Task, reason: QueueReason): void;
  dequeue(task: Task, reason: QueueReason): void;
  /** Picks a task and makes it current, once the previous one has been put back. */
  pickNext(): Task | null;
  putPrev(task: Task): void;
  setNext(task: Task): void;
  /** Charges the running task up to the clock. */
  updateCurr(task: Task): void;
  tick(task: Task): void;
  yield(task: Task): void;
  /** Decides whether `woken`, of any class, preempts `current`, of this one. */
  checkPreempt(current: Task, woken: Task): void;
}
