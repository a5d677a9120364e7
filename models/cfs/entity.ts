import { InputError } from '../input-error.ts';
import type { Task } from '../task.ts';
import { calcDeltaFair } from './accounting.ts';
import type { FairQueue } from './fair-queue.ts';
import type { Load } from './weights.ts';

/** What the fair class schedules: a task, or a group with a queue of its own. */
export class Entity {
  // What a walk of the tree reads comes first, so that it shares a cache line.
  left: Entity | null = null;
  right: Entity | null = null;
  above: Entity | null = null;
  // Stryker disable next-line BooleanLiteral: an insert sets the colour before anything reads it.
  isRed = false;
  /** The kernel's vruntime is `originNs + vruntimeNs`. See `FairQueue.keepPrecision`. */
  vruntimeNs = 0;
  originNs = 0;

  readonly id: number;
  /** Only `setLoad` may write these three, which must agree. */
  weight = 0;
  inverseWeight = 0;
  /** The wake-up granularity, scaled for it. */
  granularityNs = 0;
  /** The clock at its last charge. */
  execStartNs = 0;
  /** How long it has run since it was last picked. */
  ranNs = 0;
  /** For a kernel's own rules to keep a number in. The built-in ones leave it at 0. */
  carry = 0;
  /** Runnable: in the timeline, or the queue's current. */
  onQueue = false;

  constructor(
    public queue: FairQueue,
    load: Load,
    readonly task: Task | null,
    readonly ownQueue: FairQueue | null = null,
  ) {
    this.id = queue.rq.allocateId();
    this.setLoad(load);
    this.vruntimeNs = queue.minVruntimeNs;
    this.originNs = queue.originNs;
  }

  get name(): string {
    return this.task?.name ?? this.ownQueue?.path ?? '';
  }

  /** The entity of the group that it is in. */
  get parent(): Entity | null {
    return this.queue.owner;
  }

  get isIdlePolicy(): boolean {
    return this.task !== null && this.task.policy === 'SCHED_IDLE';
  }

  setLoad(load: Load): void {
    this.weight = load.weight;
    this.inverseWeight = load.inverseWeight;
    this.granularityNs = calcDeltaFair(this.queue, this, this.queue.tunables.wakeupGranularityNs);
  }

  /** Counts its vruntime from the queue's origin, which may have moved while it slept. */
  adoptOrigin(): void {
    if (this.originNs === this.queue.originNs) return;
    this.vruntimeNs += this.originNs - this.queue.originNs;
    this.originNs = this.queue.originNs;
  }

  /** Keeps only its distance from `min_vruntime`, to take to another queue or class. */
  makeRelative(): void {
    this.vruntimeNs -= this.queue.minVruntimeNs;
    this.originNs = 0;
  }

  makeAbsolute(): void {
    this.vruntimeNs += this.originNs + this.queue.minVruntimeNs;
    this.originNs = this.queue.originNs;
    // Only a vruntime that was never made relative, and so doubles, can come near.
    if (this.vruntimeNs > 2 ** 52) {
      throw new InputError(`the vruntime of "${this.name}" has run 2^52 ns ahead, past what the model keeps exact`);
    }
  }
}
