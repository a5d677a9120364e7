import type { Entity } from '../../models/cfs/entity.ts';
import { US } from '../../models/time.ts';
import { fromKernel, toKernel } from '../trace/events.ts';
import type { TracedTask } from './cast.ts';
import { FAR_BEHIND_NS, type Knowledge } from './knowledge.ts';
import type { Position } from './position.ts';
import type { Roster } from './roster.ts';
import { type Charge, isSleep } from './steps.ts';
import type { Tally } from './tally.ts';

/** A queue's origin is a multiple of this, so that it is exact in a double. */
const ORIGIN_STEP = 2n ** 50n;
/** How far a moment that was estimated from timestamps may be off. */
const BLUR_NS = 50 * US;

/** Checks the model's vruntimes against the trace's, and takes from the trace those that the model cannot know. */
export class Vruntimes {
  /** For each pid, the indexes of the steps that show its vruntime or may re-base it, the latest first. */
  private readonly ahead = new Map<number, number[]>();

  constructor(
    private readonly position: Position,
    private readonly roster: Roster,
    private readonly knowledge: Knowledge,
    private readonly tally: Tally,
  ) {
    const { steps } = position;
    for (let index = steps.length - 1, step; (step = steps[index]); index--) {
      const moved =
        step.kind === 'change' || step.kind === 'may-change'
          ? step.pid
          : step.kind === 'switch' && isSleep(step)
            ? step.prev.pid
            : undefined;
      for (const pid of new Set([
        step.charge?.pid,
        moved,
        step.kind === 'yield' || step.kind === 'fork' ? step.at.pid : undefined,
      ])) {
        if (pid === undefined) continue;
        const indexes = this.ahead.get(pid);
        if (indexes) indexes.push(index);
        else this.ahead.set(pid, [index]);
      }
    }
  }

  /** The model has just made this charge. */
  check({ entity, comm }: TracedTask, { vruntime = '0', at }: Charge): void {
    const { knowledge, tally } = this;
    const isPredicted = knowledge.takePrediction(entity);
    const predictedNs = entity.vruntimeNs;
    const shownNs = this.localNs(entity, vruntime);
    if (isPredicted && shownNs !== predictedNs) {
      const values = { model: toKernel(predictedNs, entity.originNs), kernel: vruntime };
      tally.diverge({ check: 'vruntime', line: at.line, what: `the vruntime of "${comm}"`, ...values });
    } else {
      tally.count('vruntime', isPredicted);
    }
    if (shownNs !== predictedNs) knowledge.forgetMin(entity.queue);
    entity.vruntimeNs = shownNs;
    knowledge.learn(entity, false);
  }

  /** The model has just placed a sleeper, whose vruntime was `ownNs`. */
  afterWake(task: TracedTask, ownNs: number): void {
    const { knowledge } = this;
    const { entity } = task;
    const { queue } = entity;
    const wasKnown = knowledge.isKnown(entity);
    if (wasKnown && knowledge.isMinExact(queue)) return;
    const blurNs = knowledge.isBlurred(queue) ? this.blurNs(entity) : 0;
    const creditNs = queue.kernel.sleeperCreditNs(queue, entity);
    if (wasKnown && knowledge.isMinKnown(queue) && ownNs > queue.minVruntimeNs - creditNs + blurNs) return;
    // The model's minimum is never too high, so neither is its placement. A trace that is lower still has diverged.
    const leastNs = knowledge.isBlindIn(queue) ? -Infinity : entity.vruntimeNs - blurNs;
    const placedNs = this.placedNs(task);
    if (placedNs !== undefined && placedNs < leastNs) return knowledge.learn(entity, false);
    this.adopt(entity, placedNs);
    // A sleeper that was moved up shows where the minimum is.
    if (wasKnown && placedNs !== undefined && placedNs > ownNs && !knowledge.isBlindIn(queue) && blurNs === 0) {
      queue.minVruntimeNs = Math.max(queue.minVruntimeNs, placedNs + creditNs);
    }
  }

  /** The task has been queued with a vruntime that the model cannot know. */
  readBack(task: TracedTask): void {
    this.adopt(task.entity, this.placedNs(task));
  }

  /** The groups above a task that has just been queued. No line ever shows a group's vruntime. */
  afterEnqueue({ entity }: TracedTask, joined: readonly Entity[]): void {
    for (const group of joined) {
      if (!this.knowledge.isMinKnown(group.queue)) this.knowledge.forget(group);
    }
    for (let group = entity.parent; group; group = group.parent) this.knowledge.noteQueued(group);
  }

  private adopt(entity: Entity, vruntimeNs: number | undefined): void {
    if (vruntimeNs === undefined) return this.knowledge.forget(entity);
    const { timeline, curr } = entity.queue;
    if (entity !== curr) timeline.remove(entity);
    entity.vruntimeNs = vruntimeNs;
    if (entity !== curr) timeline.insert(entity);
    this.knowledge.learn(entity, true);
  }

  /** Only running changes a queued task's vruntime, so its next charge shows where it stands now. */
  private placedNs(task: TracedTask): number | undefined {
    const { pid, entity } = task;
    const { steps, index } = this.position;
    const mayJump = this.roster.mayJump(task);
    const indexes = this.ahead.get(pid) ?? [];
    while ((indexes.at(-1) ?? Infinity) <= index) indexes.pop();
    for (let position = indexes.length - 1, step; (step = steps[indexes[position] ?? -1]); position--) {
      const { charge, kind } = step;
      const swapsFirst = kind === 'fork' && !charge && entity.queue.tunables.childRunsFirst;
      if (kind === 'may-change' || swapsFirst || (mayJump && kind !== 'tick' && kind !== 'wake')) break;
      if (charge?.pid === pid && charge.vruntime !== undefined && charge.runtimeNs > 0) {
        const { queue } = entity;
        return this.localNs(entity, charge.vruntime) - queue.kernel.vruntimeDeltaNs(queue, entity, charge.runtimeNs);
      }
      if (kind === 'change' || kind === 'switch') break;
    }
    return undefined;
  }

  /** The first vruntime that an empty queue is shown fixes its origin. */
  private localNs(entity: Entity, digits: string): number {
    const { queue } = entity;
    if (
      queue.minVruntimeNs <= FAR_BEHIND_NS &&
      queue.nrRunning <= 1 &&
      Math.abs(fromKernel(digits, queue.originNs)) > 2 ** 49
    ) {
      queue.originNs = entity.originNs = Number((BigInt.asIntN(64, BigInt(digits)) / ORIGIN_STEP) * ORIGIN_STEP);
    }
    return fromKernel(digits, entity.originNs);
  }

  /** The blur in virtual time, were the lightest of all groups the one that was charged. */
  private blurNs({ queue }: Entity): number {
    return (BLUR_NS * 512) / queue.tunables.cutRate;
  }
}
