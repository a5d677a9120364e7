import type { Entity } from '../../models/cfs/entity.ts';
import type { FairQueue } from '../../models/cfs/fair-queue.ts';

/** Below any vruntime that a queue can hold, counted from its origin. */
export const FAR_BEHIND_NS = -(2 ** 49);

/**
 * Which of the model's vruntimes are the kernel's, and which only stand in for a value that the trace has not shown.
 * A queue's `min_vruntime` that is not known is kept too low. It is exact again once it has passed its ceiling.
 */
export class Knowledge {
  private readonly unknown = new Set<Entity>();
  /** Read back from a task's next charge, which then proves nothing. */
  private readonly readBack = new Set<Entity>();
  /** Tasks whose priority may have changed unseen, so that no charge can be predicted, or says where they stand. */
  readonly changing = new Set<Entity>();
  /** Unknown, and queued: they may sway any decision. */
  private readonly blind = new Map<Entity, FairQueue>();
  private readonly ceilingsNs = new Map<FairQueue, number>();
  /** A group in these was charged at a moment known only to the microsecond, so `min_vruntime` is never exact again. */
  private readonly blurred = new Set<FairQueue>();

  /** With `hidesWaiters`, any queue may also hold a task that the trace never shows. */
  constructor(readonly hidesWaiters: boolean) {}

  isKnown(entity: Entity): boolean {
    return !this.unknown.has(entity);
  }

  forget(entity: Entity): void {
    this.unknown.add(entity);
    this.noteQueued(entity);
  }

  noteQueued(entity: Entity): void {
    if (!entity.onQueue || !this.unknown.has(entity)) return;
    if (this.blind.get(entity) !== entity.queue) this.unblind(entity);
    this.blind.set(entity, entity.queue);
  }

  learn(entity: Entity, isReadBack: boolean): void {
    if (this.changing.has(entity)) return;
    this.unknown.delete(entity);
    if (isReadBack) this.readBack.add(entity);
    this.unblind(entity);
    // Nobody in a queue trails its minimum by more than a sleeper's credit.
    const { queue } = entity;
    const ceilingNs = this.ceilingsNs.get(queue);
    if (ceilingNs === undefined || this.isBlindIn(queue)) return;
    this.ceilingsNs.set(
      queue,
      Math.min(ceilingNs, queue.originNs + entity.vruntimeNs + queue.kernel.sleeperCreditNs(queue, entity)),
    );
  }

  /** Whether the model's value after this entity's charge is a prediction. */
  takePrediction(entity: Entity): boolean {
    return !this.readBack.delete(entity) && this.isKnown(entity);
  }

  /** The kernel's minimum is at least the model's, and may be more. */
  doubtMin(queue: FairQueue): void {
    this.ceilingsNs.set(queue, Infinity);
  }

  forgetMin(queue: FairQueue): void {
    queue.minVruntimeNs = FAR_BEHIND_NS;
    this.doubtMin(queue);
  }

  blur(queue: FairQueue): void {
    this.blurred.add(queue);
  }

  isBlurred(queue: FairQueue): boolean {
    return this.blurred.has(queue);
  }

  /** Exact but for a blur. */
  isMinKnown(queue: FairQueue): boolean {
    if (this.isBlindIn(queue)) return false;
    if (queue.originNs + queue.minVruntimeNs >= (this.ceilingsNs.get(queue) ?? Infinity)) this.ceilingsNs.delete(queue);
    return !this.ceilingsNs.has(queue);
  }

  isMinExact(queue: FairQueue): boolean {
    return this.isMinKnown(queue) && !this.blurred.has(queue);
  }

  isBlindIn(queue: FairQueue): boolean {
    return this.hidesWaiters || [...this.blind.values()].includes(queue);
  }

  /** Whether an unknown vruntime competes with any other. */
  get isBlind(): boolean {
    return this.hidesWaiters || [...this.blind.values()].some(({ nrRunning }) => nrRunning > 1);
  }

  /** After each operation. A stand-in that has left a queue may have raised its minimum too far. */
  sweep(): void {
    for (const [entity, queue] of this.blind) if (!entity.onQueue || entity.queue !== queue) this.unblind(entity);
  }

  private unblind(entity: Entity): void {
    const queue = this.blind.get(entity);
    this.blind.delete(entity);
    if (queue) this.forgetMin(queue);
  }
}
