import { US } from '../../models/time.ts';
import { type EventContext, inInterrupt, needsResched } from '../trace/events.ts';
import type { TracedTask } from './cast.ts';
import { nameOf } from './decisions.ts';
import { LONGEST_HOLD_OFF_NS } from './position.ts';
import type { Stage } from './stage.ts';
import { type Charge, isSleep, type Step, type StepOf } from './steps.ts';

/** An interrupt this soon after a yield began is taken to have come before the yield's reschedule. */
const YIELD_CALL_NS = 20 * US;

/** A reschedule that picks the running task again prints no switch. It must be over by a line that no longer asks for it. */
export function finishReschedule(stage: Stage, { first }: Step, askedNs: number): void {
  const { rq, decisions, isYielding, position } = stage;
  if (!rq.needResched || !first || isYielding) return;
  const isOver = first.flags === undefined ? first.timeNs - askedNs > LONGEST_HOLD_OFF_NS : !needsResched(first);
  if (!isOver) return;
  stage.secondCall.note(rq.current, rq.current, true, position.steps[position.index - 1]?.at.timeNs ?? askedNs);
  decisions.schedule(rq.current, first.line);
}

function rescheduleInPlace(stage: Stage, charge: Charge | undefined, { line, timeNs }: EventContext): void {
  const { current, rq, decisions } = stage;
  stage.secondCall.note(current, current, rq.needResched || decisions.isReschedOpen, timeNs);
  stage.isYielding = false;
  stage.charges.always(charge, () => decisions.schedule(current, line));
}

/** After a switch that the trace lacks, or gives to the wrong task. */
export function expectRunning(stage: Stage, task: TracedTask | null, line: number): void {
  const { current, tally, decisions } = stage;
  if (task === current) return;
  tally.diverge({ check: 'pick', line, what: 'the running task', model: nameOf(current), kernel: nameOf(task) });
  if (task && !task.isRunnable) stage.enqueueUnseen(task);
  decisions.force(task);
  decisions.isSliceOpen = true;
}

export function replaySwitch(stage: Stage, step: StepOf<'switch'>): void {
  const { rq, decisions, charges, current, wokenEarly, secondCall } = stage;
  const { line, timeNs } = step.at;
  const next = stage.cast.shown(step.next);
  const blocks = current !== null && isSleep(step);
  const isOwnCall = current !== null && (wokenEarly.delete(current) || stage.isYielding);
  const mayBeSecondCall = !blocks && !isOwnCall && takeSecondCall(stage, timeNs);
  charges.during(step.charge, () => {
    if (blocks) rq.block(current);
    else if (mayBeSecondCall) stage.tally.count('preemption', false);
    else if (current && !isOwnCall && !rq.needResched && mayYieldUnseen(stage, current)) yieldCpu(stage, current);
    else if (!isOwnCall) decisions.checkResched(true, line);
    secondCall.note(current, next, !blocks && rq.needResched, timeNs);
    if (next && !next.isRunnable) {
      stage.tally.diverge({
        check: 'pick',
        line,
        what: `the state of ${nameOf(next)}`,
        model: 'asleep',
        kernel: 'running',
      });
      stage.enqueueUnseen(next);
    }
    decisions.schedule(next, line);
  });
  if (blocks) decisions.markDoubts.delete(current);
  if (current && current.priority > 0 && !stage.style.chargesRealTime) stage.rtDoubt.noteEstimate(0, 1);
  stage.isYielding = false;
  charges.sync(timeNs);
}

/** A reschedule that picked the same task, a yield, or a call such as `clock_gettime` that only settles the accounts. */
export function replayLoneCharge(stage: Stage, step: Step): void {
  const { rq, current, decisions, style } = stage;
  const { charge, at } = step;
  if (!current || !charge) return;
  // The trace may end, or begin, between a reschedule's charge and its switch.
  const { next } = stage.position;
  const mayBeAskedFor =
    decisions.isReschedOpen && !(next?.kind === 'switch' && next === stage.position.switchAhead() && !isSleep(next));
  const isAskedFor = at.flags === undefined && (rq.needResched || mayBeAskedFor);
  if (!next) return stage.charges.always(charge, () => undefined);
  if (isAskedFor || stage.isYielding || (!style.isModern && stage.wokenEarly.delete(current))) {
    rescheduleInPlace(stage, charge, at);
  } else if (!inInterrupt(at) && takeSecondCall(stage, at.timeNs)) {
    rescheduleInPlace(stage, charge, at);
  } else if (rq.needResched || inInterrupt(at) || !mayYieldUnseen(stage, current)) {
    stage.charges.always(charge, () => undefined);
  } else if (stage.charges.during(charge, () => yieldCpu(stage, current))) {
    afterYield(stage, at, !style.isModern);
  } else {
    rescheduleInPlace(stage, charge, at);
  }
}

export function replayYield(stage: Stage, { at }: Step): void {
  const { current } = stage;
  if (!current) return;
  const isCharged = stage.withChargeAhead(() => yieldCpu(stage, current));
  afterYield(stage, at, !isCharged || !stage.style.isModern);
}

/** Whether to read a reschedule that nothing asked for as a second call. If it was a yield after all, that may have moved the task. */
function takeSecondCall(stage: Stage, timeNs: number): boolean {
  const { rq, current, roster, secondCall } = stage;
  if (!current || rq.needResched || !secondCall.mayComeAt(timeNs)) return false;
  if (!mayYieldUnseen(stage, current)) return true;
  if (roster.mayJump(current)) {
    stage.knowledge.forget(current.entity);
    return true;
  }
  // On 2.6.35 a fair task's yield prints two charges, one right after the other.
  const isAlone = (stage.position.next?.at.timeNs ?? Infinity) - timeNs > YIELD_CALL_NS;
  return isAlone && !stage.style.isModern && current.priority === 0;
}

export function mayYieldUnseen({ style, roster }: Stage, task: TracedTask): boolean {
  return !style.marksYields && roster.mayYield(task.comm);
}

/** The kernel's yield calls `schedule` itself, and leaves the flag alone. */
function yieldCpu({ rq, roster, knowledge, decisions }: Stage, task: TracedTask): void {
  const { needResched } = rq;
  if (roster.mayJump(task) && (knowledge.isBlindIn(task.entity.queue) || decisions.isReschedOpen))
    knowledge.forget(task.entity);
  rq.yield(task);
  rq.needResched = needResched;
}

/** The yield's reschedule shows as a switch, perhaps after an interrupt, or as a charge, or not at all. */
function afterYield(stage: Stage, at: EventContext, mayCharge: boolean): void {
  const { position } = stage;
  const { chargeAhead, steps, index } = position;
  const leaving = position.switchAhead(true);
  const following = steps.slice(index + 1, index + 3).find((step) => step.first || step.kind === 'switch');
  const isPrompt = following === leaving || (following?.first?.timeNs ?? Infinity) - at.timeNs < YIELD_CALL_NS;
  const switches = leaving !== undefined && !isSleep(leaving) && isPrompt;
  stage.isYielding = true;
  if (switches || (mayCharge && chargeAhead && position.next?.kind === 'charge')) return;
  rescheduleInPlace(stage, undefined, at);
}
