import { MS } from '../../models/time.ts';
import { needsResched } from '../trace/events.ts';
import { isSleep, type Step, type StepOf } from './steps.ts';

/** `fork` places the child early and writes its event late. No fork is taken to last longer than this. */
const LONGEST_FORK_NS = 2 * MS;

/** The parent did this itself, so it was not yet inside its next fork. */
function isOwnAct(step: Step, parentPid: number): boolean {
  if (step.kind === 'switch') return step.prev.pid === parentPid && isSleep(step);
  return step.kind === 'wake' && step.isNew && (step.at.pid === parentPid || step.thread.pid === parentPid);
}

/** The steps among which the child was placed, the latest first. */
function* windowOf(steps: readonly Step[], index: number, fork: StepOf<'fork'>): Generator<[number, Step]> {
  let [parentRanNs, sinceNs, isParentOn] = [0, fork.at.timeNs, true];
  for (let earlier = index - 1, step; (step = steps[earlier]) && !isOwnAct(step, fork.parentPid); earlier--) {
    if (isParentOn) parentRanNs += sinceNs - step.at.timeNs;
    if (parentRanNs > LONGEST_FORK_NS) return;
    sinceNs = step.at.timeNs;
    if (step.kind === 'switch') isParentOn = step.prev.pid === fork.parentPid;
    yield [earlier, step];
  }
}

/** Whether the parent's own turn was disturbed. A parent that only just got the CPU was not in `fork` before that. */
function isDisturbed(window: readonly (readonly [number, Step])[], parentPid: number): boolean {
  const [latest, ...earlier] = window.map(([, step]) => step).filter((step) => step.kind !== 'other');
  if (latest?.kind !== 'switch') return latest !== undefined;
  return earlier.some((step) => step.kind === 'switch' && step.prev.pid === parentPid);
}

/**
 * Moves each fork to the moment at which the child was placed. Newer kernels charge the parent there, which shows it.
 * On 2.6.35 nothing does, and the fork counts as timed only if the queue stood still meanwhile.
 */
export function inferForks(steps: Step[], chargesAtFork: boolean): void {
  steps.forEach((fork, index) => {
    if (fork.kind !== 'fork' || fork.isTimed) return;
    const window = [...windowOf(steps, index, fork)];
    const charges = window.filter(
      ([, { kind, at, charge }]) =>
        chargesAtFork && kind === 'charge' && charge?.pid === fork.parentPid && !needsResched(at),
    );
    const [place, charge] = charges[0] ?? [];
    if (place === undefined || !charge) {
      steps[index] = { ...fork, isTimed: !isDisturbed(window, fork.parentPid) };
    } else {
      steps[place] = {
        ...fork,
        at: charge.at,
        first: charge.first,
        charge: charge.charge,
        isTimed: charges.length === 1,
      };
      steps[index] = { ...fork, kind: 'other' };
    }
  });
}
