import { inheritPriority, lendNice, moveToGroup, setNice, setScheduler } from '../../models/change-task.ts';
import { isRtPolicy } from '../../models/policy.ts';
import type { Task } from '../../models/task.ts';
import { FIRST_FAIR_PRIO, schedulingOfPrio } from '../trace/events.ts';
import { idleGroupsAbove } from './cast.ts';
import type { Stage } from './stage.ts';
import type { Change, StepOf } from './steps.ts';

function apply({ rq, cast }: Stage, task: Task, change: Change): void {
  if (change.to === 'group') {
    moveToGroup(rq, task, cast.group(change.path));
  } else if (change.to === 'inherited') {
    const { priority } = schedulingOfPrio(change.prio);
    if (change.prio >= FIRST_FAIR_PRIO) lendNice(rq, task, priority);
    inheritPriority(rq, task, change.prio < FIRST_FAIR_PRIO ? priority : 0);
  } else {
    const onlyRenices =
      change.to === 'nice' || (change.policy === task.policy && (change.nice ?? task.nice) !== task.nice);
    if (!onlyRenices) setScheduler(rq, task, change.policy, change.rtPriority);
    if (change.nice !== undefined) setNice(rq, task, change.nice);
  }
}

export function replayMayChange({ cast, knowledge }: Stage, { pid }: StepOf<'may-change'>): void {
  const { entity } = cast.task(pid);
  knowledge.changing.add(entity);
  knowledge.forget(entity);
}

export function replayStore(stage: Stage, { pid, change }: StepOf<'store'>): void {
  const task = stage.cast.task(pid);
  const onlyStores = change.to === 'group' ? task.priority > 0 : change.to === 'nice' && isRtPolicy(task.policy);
  if (onlyStores) apply(stage, task, change);
}

/** A change of policy, priority or group may re-base the vruntime, which the model can predict only from exact minimums. */
export function replayChange(stage: Stage, step: StepOf<'change'>): void {
  const { cast, knowledge, decisions, vruntimes, rq } = stage;
  const { change, isTimed } = step;
  const task = cast.task(step.pid);
  const { entity } = task;
  const { vruntimeNs, queue } = entity;
  const newQueue = change.to === 'group' ? cast.group(change.path) : queue;
  const wasFair = task.priority === 0;
  const joining = idleGroupsAbove(newQueue, task.isRunnable && wasFair ? entity : undefined);
  const wasOpen = decisions.isOrderOpen;
  const isExact = isTimed && knowledge.isKnown(entity) && knowledge.isMinExact(queue) && knowledge.isMinExact(newQueue);
  const { needResched } = rq;
  stage.atCharge(step, () => apply(stage, task, change));
  // The reschedule that it asked for may be long over.
  if (!isTimed) rq.needResched = needResched;

  const wasUnseen = knowledge.changing.delete(entity);
  const isQueuedFair = task.isRunnable && task.priority === 0;
  const changesHome = newQueue !== queue || wasFair !== (task.priority === 0);
  const isRebased =
    entity.vruntimeNs !== vruntimeNs || (task.isRunnable ? wasFair : changesHome && rq.kernel.rebasesSleepers);
  if (!isExact && (isRebased || wasUnseen)) {
    if (isQueuedFair) vruntimes.readBack(task);
    else knowledge.forget(entity);
    if (wasUnseen) knowledge.forgetMin(queue);
  }
  if (isQueuedFair) vruntimes.afterEnqueue(task, joining);
  if (!task.isRunnable) return;
  const isContest = isQueuedFair && task !== rq.current && rq.current?.priority === 0;
  if (isContest && (!isExact || wasOpen || decisions.isOrderOpen)) decisions.doubtPreemption(task);
  decisions.notePreemption(isContest, !isTimed || (isContest && !isExact));
  decisions.isSliceOpen ||= !isTimed;
}
