import { updateCurr } from './cfs/accounting.ts';
import type { FairQueue } from './cfs/fair-queue.ts';
import { placeNewEntity, placeWakingEntity } from './cfs/placement.ts';
import { loadOfTask } from './cfs/weights.ts';
import { isRtPolicy, type Policy } from './policy.ts';
import type { RunQueue } from './run-queue.ts';
import type { QueueReason } from './sched-class.ts';
import type { Task } from './task.ts';

/** `sched_setscheduler`, once its arguments and permissions have been checked. */
export function setScheduler(rq: RunQueue, task: Task, policy: Policy, rtPriority: number): void {
  const { skipsIdleChanges } = rq.kernel;
  if (skipsIdleChanges && policy === task.policy && rtPriority === task.rtPriority) return;
  const priority = Math.max(rtPriority, task.inheritedPriority);
  const reason = skipsIdleChanges ? reasonForRank(task, priority) : 'move';
  changePriority(rq, task, reason, () => {
    task.policy = policy;
    task.rtPriority = rtPriority;
    task.priority = priority;
    task.entity.setLoad(loadOfTask(rq.kernel, policy, task.nice));
  });
}

/** `rt_mutex_setprio`: lends a task the priority of its most urgent waiter, or with 0 takes it back. */
export function inheritPriority(rq: RunQueue, task: Task, inheritedPriority: number): void {
  const priority = Math.max(task.rtPriority, inheritedPriority);
  task.inheritedPriority = inheritedPriority;
  if (priority === task.priority) return;
  changePriority(rq, task, reasonForRank(task, priority), () => (task.priority = priority));
}

/** `rt_mutex_setprio` for a fair waiter. The owner gains no weight, yet it is requeued and its turn is reconsidered. */
export function lendNice(rq: RunQueue, task: Task, lentNice: number): void {
  const raisedBy = task.effectiveNice - Math.min(task.nice, lentNice);
  if (raisedBy === 0 || task.priority > 0) return void (task.lentNice = lentNice);
  rq.observer?.changing(task);
  requeue(rq, task, 'move', () => (task.lentNice = lentNice));
  if (task.isRunnable && (rq.root.nrRunning > 1 || !rq.kernel.skipsIdleChanges)) reconsider(rq, task, raisedBy < 0);
  rq.observer?.changed(task);
}

/** `setpriority`. A real-time task only stores the value. */
export function setNice(rq: RunQueue, task: Task, nice: number): void {
  if (nice === task.nice) return;
  const raisedBy = task.effectiveNice - nice;
  const apply = (): void => {
    task.lentNice = Infinity;
    task.nice = nice;
    task.entity.setLoad(loadOfTask(rq.kernel, task.policy, nice));
  };
  rq.observer?.changing(task);
  if (isRtPolicy(task.policy) || !task.isRunnable) {
    apply();
  } else if (rq.kernel.renicesInPlace) {
    rq.classOf(task).dequeue(task, 'move');
    apply();
    rq.classOf(task).enqueue(task, 'move');
    if (task.priority === 0 && (raisedBy > 0 || task === rq.current)) rq.needResched = true;
  } else {
    requeue(rq, task, 'keep-place', apply);
    if (task.priority === 0 && rq.root.nrRunning > 1) reconsider(rq, task, raisedBy < 0);
  }
  rq.observer?.changed(task);
}

/** Writing a task into a cgroup's list. */
export function moveToGroup(rq: RunQueue, task: Task, queue: FairQueue): void {
  const { entity } = task;
  if (entity.queue === queue) return;
  const isFairSleeper = task.priority === 0 && !task.isRunnable;
  rq.observer?.changing(task);
  requeue(rq, task, 'move', () => {
    if (isFairSleeper && rq.kernel.rebasesSleepers) detachSleeper(task);
    entity.queue = queue;
    if (rq.kernel.rebasesSleepers) {
      if (isFairSleeper) entity.makeAbsolute();
    } else if (task.priority === 0) {
      updateCurr(queue);
      if (isFairSleeper) placeNewEntity(queue, entity);
    }
  });
  if (task === rq.current && rq.kernel.reschedulesOnGroupMove) rq.needResched = true;
  rq.observer?.changed(task);
}

/** A real-time task that is lowered goes before its new equals, since it was ahead of them. */
function reasonForRank(task: Task, priority: number): QueueReason {
  if (priority === task.priority) return 'keep-place';
  return priority < task.priority ? 'move-to-head' : 'move';
}

function changePriority(rq: RunQueue, task: Task, reason: QueueReason, apply: () => void): void {
  const before = task.priority;
  rq.observer?.changing(task);
  requeue(rq, task, reason, apply);
  const after = task.priority;
  if (!task.isRunnable) {
    // 2.6.35 skips this, so a task promoted asleep and demoted awake has `min_vruntime` added twice.
    if (rq.kernel.rebasesSleepers && before === 0 && after > 0) detachSleeper(task);
    if (rq.kernel.rebasesSleepers && before > 0 && after === 0) task.entity.makeAbsolute();
  } else if (after > 0 && task !== rq.current) {
    if (after > (rq.current?.priority ?? 0)) rq.needResched = true;
  } else if (before !== after || !rq.kernel.skipsIdleChanges) {
    reconsider(rq, task, after < before);
  }
  rq.observer?.changed(task);
}

/** A running task gives way if it was lowered. A waiting one gets the chance of a wake-up. */
function reconsider(rq: RunQueue, task: Task, wasLowered: boolean): void {
  if (task !== rq.current) rq.checkPreempt(task);
  else if (wasLowered) rq.needResched = true;
}

function detachSleeper({ entity }: Task): void {
  placeWakingEntity(entity.queue, entity);
  entity.makeRelative();
}

/** Takes a task out of its class, applies a change, and puts it into the class that it then has. */
function requeue(rq: RunQueue, task: Task, reason: QueueReason, apply: () => void): void {
  const isRunning = task === rq.current;
  const { setsNextBeforeEnqueue } = rq.kernel;
  if (task.isRunnable) rq.classOf(task).dequeue(task, reason);
  if (isRunning) rq.classOf(task).putPrev(task);
  apply();
  if (isRunning && setsNextBeforeEnqueue) rq.classOf(task).setNext(task);
  if (task.isRunnable) rq.classOf(task).enqueue(task, reason);
  if (isRunning && !setsNextBeforeEnqueue) rq.classOf(task).setNext(task);
}
