import type { RunQueue } from '../run-queue.ts';
import type { QueueReason, SchedClass } from '../sched-class.ts';
import type { Task } from '../task.ts';
import { RtBandwidth } from './bandwidth.ts';
import { RtQueue } from './rt-queue.ts';

/** SCHED_FIFO and SCHED_RR. A preempted task never leaves its list, and so keeps the head of it. */
export class RtClass implements SchedClass {
  readonly queue = new RtQueue();
  readonly bandwidth: RtBandwidth;

  constructor(private readonly rq: RunQueue) {
    this.bandwidth = new RtBandwidth(rq);
  }

  get mayRun(): boolean {
    return this.queue.taskCount > 0 && !this.bandwidth.isThrottled;
  }

  enqueue(task: Task, reason: QueueReason): void {
    if (reason !== 'keep-place') this.queue.add(task, reason === 'move-to-head');
    this.bandwidth.startTimer();
  }

  dequeue(task: Task, reason: QueueReason): void {
    // The kernel charges whoever is running, not the task that leaves.
    const { current } = this.rq;
    if (current !== null && current.priority > 0) this.updateCurr(current);
    if (reason !== 'keep-place') this.queue.remove(task);
  }

  pickNext(): Task | null {
    if (!this.mayRun) return null;
    const task = this.rq.kernel.pickNextRt(this.queue);
    this.setNext(task);
    return task;
  }

  putPrev(task: Task): void {
    this.updateCurr(task);
  }

  setNext(task: Task): void {
    task.entity.execStartNs = this.rq.clockNs;
  }

  updateCurr(task: Task): void {
    const { clockNs, kernel, observer } = this.rq;
    const deltaNs = clockNs - task.entity.execStartNs;
    if (deltaNs <= 0 || (task.rtPriority === 0 && !kernel.chargesInheritedRt)) return;
    task.entity.execStartNs = clockNs;
    observer?.chargedRt(task, deltaNs);
    this.bandwidth.charge(deltaNs);
  }

  tick(task: Task): void {
    this.updateCurr(task);
    if (task.policy !== 'SCHED_RR' || --task.rrTicksLeft > 0) return;
    task.rrTicksLeft = this.rq.tunables.rrSliceTicks;
    if (task.rtNext === task) return;
    this.queue.moveToTail(task);
    this.rq.needResched = true;
  }

  yield(task: Task): void {
    this.queue.moveToTail(task);
  }

  checkPreempt(current: Task, woken: Task): void {
    if (this.rq.kernel.checkPreemptRt(current, woken)) this.rq.needResched = true;
  }
}
