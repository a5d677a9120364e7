import type { Kernel } from '../kernels/kernel.ts';
import type { RunQueue } from '../run-queue.ts';
import type { Tunables } from '../tunables.ts';
import type { Entity } from './entity.ts';
import { Timeline } from './timeline.ts';

/** Far enough below 2^53 that no entity's lead over `min_vruntime` can reach it. */
const ORIGIN_STEP_NS = 2 ** 50;

/** The kernel's `cfs_rq`: the root's, or a group's. */
export class FairQueue {
  readonly kernel: Kernel;
  readonly tunables: Tunables;
  readonly timeline = new Timeline();
  /** The group's entity in its parent's queue. The root has none. */
  owner: Entity | null = null;
  /** The running entity, which is out of the timeline while it runs. */
  curr: Entity | null = null;
  next: Entity | null = null;
  last: Entity | null = null;
  skip: Entity | null = null;
  nrRunning = 0;
  /** The sum of the runnable entities' weights. */
  load = 0;
  /** What the vruntimes of this queue are counted from. */
  originNs = 0;

  constructor(
    readonly rq: RunQueue,
    readonly path: string,
    public minVruntimeNs: number,
  ) {
    this.kernel = rq.kernel;
    this.tunables = rq.tunables;
  }

  /**
   * The kernel lets 64 bits wrap, and only ever compares differences. A double would lose whole nanoseconds past 2^53,
   * so the origin moves up in time. That changes no difference, and the origin itself, a multiple of 2^50, stays exact.
   */
  keepPrecision(): void {
    if (this.minVruntimeNs < ORIGIN_STEP_NS) return;
    this.minVruntimeNs -= ORIGIN_STEP_NS;
    this.originNs += ORIGIN_STEP_NS;
    this.curr?.adoptOrigin();
    for (const entity of this.timeline.toArray()) entity.adoptOrigin();
  }
}
