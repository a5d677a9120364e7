import { needsResched } from '../trace/events.ts';
import { idleGroupsAbove, type TracedTask } from './cast.ts';
import type { Stage } from './stage.ts';
import type { StepOf } from './steps.ts';

export function replayWake(stage: Stage, step: StepOf<'wake'>): void {
  const { rq, decisions, current } = stage;
  const task = stage.cast.shown(step.thread);
  if (!task) return;
  const isContest = current?.priority === 0 && task.priority === 0;
  const wake = (): void => {
    if (!task.isRunnable) return enqueue(stage, task, step.isNew);
    stage.wokenEarly.add(task);
    if (task !== current) rq.checkPreempt(task);
  };
  // Across groups the task's own charge may follow: as the kernel decides on preemption, or as 6.1 carries one out.
  const isDecided = stage.style.isModern && !step.isNew;
  const crossesGroups = isContest && task.entity.queue !== current.entity.queue;
  if (crossesGroups) stage.atCharge(step, wake, !isDecided || (needsResched(step.at) && !rq.needResched));
  else stage.charges.always(step.charge, wake);
  if (isContest && decisions.isOrderOpen) decisions.doubtPreemption(task);
  decisions.notePreemption(isContest, false);
  if (current && isDecided && step.at.flags !== undefined) {
    decisions.checkResched(needsResched(step.at), step.at.line);
  }
}

function enqueue(stage: Stage, task: TracedTask, isNew: boolean): void {
  const { rq, vruntimes, knowledge } = stage;
  const { entity } = task;
  const isNewborn = isNew && stage.cast.takeNewborn(task);
  if (isNew && !isNewborn) knowledge.forget(entity);
  if (!isNew && task.priority === 0) entity.adoptOrigin();
  const [ownNs, joining] = [entity.vruntimeNs, idleGroupsAbove(entity.queue)];
  rq.onPlaced = (): void => {
    if (task.priority > 0) return;
    if (!isNew) vruntimes.afterWake(task, ownNs);
    else if (!knowledge.isKnown(entity) || !knowledge.isMinExact(entity.queue)) vruntimes.readBack(task);
    vruntimes.afterEnqueue(task, joining);
  };
  if (isNewborn) rq.wakeNew(task);
  else rq.wake(task);
}

export function replayFork(stage: Stage, { parentPid, childPid, isTimed, charge }: StepOf<'fork'>): void {
  const { rq, cast, knowledge, decisions } = stage;
  const parent = cast.task(parentPid);
  const child = cast.childOf(parent, childPid);
  stage.charges.always(charge, () => rq.fork(parent, child));
  const { entity } = parent;
  if (isTimed && knowledge.isKnown(entity) && knowledge.isMinExact(entity.queue) && !decisions.isChanging) return;
  knowledge.forget(child.entity);
  if (!rq.tunables.childRunsFirst || parent.priority > 0 || !parent.isRunnable) return;
  stage.vruntimes.readBack(parent);
  decisions.isReschedOpen = true;
}
