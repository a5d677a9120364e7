import { Entity } from './cfs/entity.ts';
import type { Policy } from './policy.ts';
import type { RunQueue } from './run-queue.ts';
import { isRtPolicy } from './policy.ts';
import type { FairQueue } from './cfs/fair-queue.ts';
import { loadOfTask } from './cfs/weights.ts';

export interface TaskAttributes {
  readonly policy: Policy;
  readonly nice: number;
  /** 1 to 99 under a real-time policy, and 0 under the others. */
  readonly rtPriority: number;
}

/** What the scheduler knows of a thread. A new one is asleep, level with its queue's `min_vruntime`. */
export class Task {
  /** Small, and given out again once the task has exited, so that books can be arrays. */
  readonly id: number;
  readonly entity: Entity;
  policy: Policy;
  nice: number;
  rtPriority: number;
  /** The real-time priority lent by the waiters on its mutexes, or 0. */
  inheritedPriority = 0;
  /** The nice value lent by a fair waiter. It ranks the task, and leaves its weight alone. */
  lentNice = Infinity;
  /** The priority that counts: the larger of the two above. At 0 the task is in the fair class. */
  priority: number;
  isRunnable = false;
  rrTicksLeft: number;
  rtNext: Task | null = null;
  rtPrevious: Task | null = null;

  constructor(
    rq: RunQueue,
    readonly name: string,
    { policy, nice, rtPriority }: TaskAttributes,
    queue: FairQueue = rq.root,
  ) {
    this.policy = policy;
    this.nice = nice;
    this.rtPriority = rtPriority;
    this.priority = rtPriority;
    this.rrTicksLeft = rq.kernel.firstRrSliceTicks(rq.tunables);
    this.entity = new Entity(queue, loadOfTask(rq.kernel, policy, nice), this);
    this.id = this.entity.id;
    // A real-time task left the fair class while it ran, which made its vruntime relative.
    if (isRtPolicy(policy)) this.entity.makeRelative();
  }

  /** What a trace shows as its priority while it is in the fair class. */
  get effectiveNice(): number {
    return Math.min(this.nice, this.lentNice);
  }
}
