import { US } from '../../models/time.ts';
import { needsResched } from '../trace/events.ts';
import { idleGroupsAbove, type TracedTask } from './cast.ts';
import type { Stage } from './stage.ts';
import type { StepOf } from './steps.ts';

/** Lines this close together come from one entry into the kernel. */
const SAME_CALL_NS = 50 * US;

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
  if (step.charge || !isContest || task.entity.queue === current.entity.queue) stage.charges.always(step.charge, wake);
  else wakeAcrossGroups(stage, step, wake);
  if (isContest && decisions.isOrderOpen) decisions.doubtPreemption(task);
  decisions.notePreemption(isContest, false);
  if (current && stage.style.isModern && step.at.flags !== undefined) {
    decisions.checkResched(needsResched(step.at), step.at.line);
  }
}

/**
 * Here the kernel may charge a group, and it prints only the charges of tasks. The next one gives the moment exactly if it
 * shares the clock reading: 2.6.35 makes it as it decides on preemption, and 6.1 as it carries one out.
 */
function wakeAcrossGroups(stage: Stage, { at }: StepOf<'wake'>, wake: () => void): void {
  const { rq, position, charges, knowledge, style } = stage;
  const isNear = (position.chargeAhead?.at.timeNs ?? Infinity) - at.timeNs < SAME_CALL_NS;
  const isPreemption = needsResched(at) && !rq.needResched && position.next?.kind === 'switch';
  const groups = [];
  for (let group = rq.current?.entity.parent; group; group = group.parent)
    groups.push({ group, sinceNs: group.execStartNs });
  if (isNear && (isPreemption || !style.isModern)) {
    if (stage.withChargeAhead(wake) || style.isModern) return;
  } else {
    charges.estimate(at.timeNs, position.nextChargeNs);
    wake();
  }
  for (const { group, sinceNs } of groups) if (group.execStartNs !== sinceNs) knowledge.blur(group.queue);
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
