import { IDLE_PID } from '../trace/events.ts';
import { replayFork, replayWake } from './arrivals.ts';
import { replayChange, replayMayChange, replayStore } from './changes.ts';
import {
  expectRunning,
  finishReschedule,
  mayYieldUnseen,
  replayLoneCharge,
  replaySwitch,
  replayYield,
} from './reschedules.ts';
import type { Stage } from './stage.ts';
import type { Step } from './steps.ts';

/** Who was runnable before the first line, besides the thread that ran: those that later run without being woken. */
function waitingAtStart(steps: readonly Step[], runningPid: number): number[] {
  const seen = new Set([runningPid]);
  const waiting: number[] = [];
  for (const step of steps) {
    if (step.kind === 'wake' && !step.wasQueued) seen.add(step.thread.pid);
    if (step.kind !== 'switch') continue;
    // Once the CPU has gone idle, no fair thread is left over.
    if (step.next.pid === IDLE_PID) break;
    if (!seen.has(step.next.pid)) waiting.push(step.next.pid);
    seen.add(step.next.pid);
  }
  return waiting;
}

/** Queues the tasks that were runnable before the first line. Their slices and buddy marks are unknown. */
function open(stage: Stage): void {
  const { cast, decisions, position } = stage;
  const { steps } = position;
  const runningPid = steps.find((step) => step.kind === 'switch')?.prev.pid ?? steps[0]?.at.pid ?? IDLE_PID;
  const running = runningPid === IDLE_PID ? null : cast.task(runningPid);
  const waiting = waitingAtStart(steps, runningPid).map((pid) => cast.task(pid));
  for (const task of [...(running ? [running] : []), ...waiting]) {
    stage.enqueueUnseen(task);
    if (task.priority === 0 && waiting.length > 0) decisions.markDoubts.add(task);
  }
  decisions.force(running);
  decisions.isSliceOpen = decisions.isReschedOpen = running !== null || waiting.length > 0;
  stage.charges.sync(steps[0]?.at.timeNs ?? 0);
}

function replayTick(stage: Stage, { charge }: Step): void {
  const { rq, decisions, rtDoubt, current } = stage;
  rtDoubt.wasGuided = false;
  if (current) rtDoubt.beforeTick(current, mayYieldUnseen(stage, current));
  stage.charges.always(charge, () => rq.tick());
  const isContest = current?.priority === 0 && rq.fair.taskCount > 1;
  decisions.notePreemption(isContest, rtDoubt.wasGuided || (isContest && decisions.isSliceOpen));
  decisions.isReschedOpen ||= stage.knowledge.hidesWaiters && current?.priority === 0;
}

function apply(stage: Stage, step: Step): void {
  switch (step.kind) {
    case 'switch':
      return replaySwitch(stage, step);
    case 'wake':
      return replayWake(stage, step);
    case 'tick':
      return replayTick(stage, step);
    case 'charge':
      return replayLoneCharge(stage, step);
    case 'yield':
      return replayYield(stage, step);
    case 'fork':
      return replayFork(stage, step);
    case 'change':
      return replayChange(stage, step);
    case 'store':
      return replayStore(stage, step);
    case 'may-change':
      return replayMayChange(stage, step);
    case 'period-end':
      return stage.rtDoubt.endPeriod(stage.rq);
    case 'other':
      return stage.charges.always(step.charge, () => undefined);
  }
}

/** Drives the model's run queue with a trace's steps. Neither this nor the files beside it hold a scheduling rule. */
export function replay(stage: Stage): void {
  const { rq, cast, position } = stage;
  let reschedAskedNs = 0;
  open(stage);
  for (const [index, step] of position.steps.entries()) {
    position.index = index;
    if (step.charge) expectRunning(stage, cast.shown(step.charge), step.charge.at.line);
    if (step.kind === 'switch') expectRunning(stage, cast.shown(step.prev), step.at.line);
    finishReschedule(stage, step, reschedAskedNs);
    if (rq.current && rq.current.priority > 0 && !stage.style.chargesRealTime) {
      stage.rtDoubt.noteEstimate(stage.charges.follow(step.at.timeNs), 0);
    }
    if (!rq.needResched) reschedAskedNs = step.at.timeNs;
    apply(stage, step);
    stage.knowledge.sweep();
  }
}
