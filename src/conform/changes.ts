import { inheritPriority, moveToGroup, setNice, setScheduler } from '../../models/change-task.ts';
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
    inheritPriority(rq, task, change.prio < FIRST_FAIR_PRIO ? schedulingOfPrio(change.prio).priority : 0);
  } else if (isRtPolicy(change.policy)) {
    setScheduler(rq, task, change.policy, change.priority);
  } else {
    if (change.policy !== task.policy || change.priority === task.nice) setScheduler(rq, task, change.policy, 0);
    setNice(rq, task, change.priority);
  }
}

const attributesOf = ({ policy, nice, priority, entity }: Task): string =>
  [policy, nice, priority, entity.queue.path].join();

/** A change of policy, priority or group may re-base the vruntime, which the model can predict only from exact minimums. */
export function replayChange(stage: Stage, { pid, change, isTimed, charge, first }: StepOf<'change'>): void {
  const { cast, knowledge, decisions, vruntimes } = stage;
  const task = cast.task(pid);
  const { entity } = task;
  const { vruntimeNs, queue } = entity;
  const attributes = attributesOf(task);
  const newQueue = change.to === 'group' ? cast.group(change.path) : queue;
  const joining = idleGroupsAbove(newQueue, task.isRunnable && task.priority === 0 ? entity : undefined);
  const isExact = isTimed && knowledge.isKnown(entity) && knowledge.isMinExact(queue) && knowledge.isMinExact(newQueue);
  const crossesGroups = stage.current?.priority === 0 && !charge && (task.isRunnable || change.to === 'group');
  // `sched_pi_setprio` is printed before its charge.
  if (change.to === 'inherited' && first) stage.withChargeAhead(() => apply(stage, task, change));
  else stage.charges.always(charge, () => apply(stage, task, change));
  if (crossesGroups)
    for (let group = stage.current?.entity.parent; group; group = group.parent) knowledge.blur(group.queue);

  const wasUnseen = decisions.changing.delete(task);
  if (!isTimed && !wasUnseen && attributesOf(task) === attributes) return;
  const isQueuedFair = task.isRunnable && task.priority === 0;
  if (
    !isExact &&
    (task.isRunnable || entity.vruntimeNs !== vruntimeNs || newQueue !== queue || stage.rq.kernel.rebasesSleepers)
  ) {
    if (isQueuedFair) vruntimes.readBack(task);
    else knowledge.forget(entity);
    if (task.isRunnable)
      for (const one of [queue, newQueue]) if (!knowledge.isMinKnown(one) || wasUnseen) knowledge.forgetMin(one);
    if (isQueuedFair && task !== stage.current) decisions.doubtPreemption(task);
  }
  if (task.isRunnable && !isTimed) decisions.isSliceOpen = decisions.isReschedOpen = true;
  if (isQueuedFair) vruntimes.afterEnqueue(task, joining);
}
