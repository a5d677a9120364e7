import type { Entity } from '../../models/cfs/entity.ts';
import type { FairQueue } from '../../models/cfs/fair-queue.ts';
import { broadcast } from '../../models/observer.ts';
import { mayPass } from '../leftmost-selection.ts';
import type { Move, World } from './world.ts';

export interface Breach {
  /** The property that says the same of a run. */
  readonly property?: string;
  readonly message: string;
}

/** Makes moves and judges each from the states before and after it. It remembers nothing, so equal states may be merged. */
export class Referee {
  private breach: Breach | undefined;

  constructor(private readonly world: World) {
    world.rq.observer = broadcast([{ picked: (queue, entity) => this.checkPick(queue, entity) }]);
  }

  play(move: Move): Breach | undefined {
    const { rq, tasks } = this.world;
    const minimumNs = rq.root.minVruntimeNs;
    const vruntimesNs = tasks.map(({ entity }) => entity.vruntimeNs);
    this.breach = undefined;
    try {
      this.world.apply(move);
    } catch (error) {
      return { message: `the running code throws: ${String(error)}` };
    }
    const rebased = move.kind === 'promote' || move.kind === 'demote' ? move.task : -1;
    const fallen = tasks.find(
      ({ entity }, at) => at !== rebased && !(entity.vruntimeNs >= (vruntimesNs[at] as number)),
    );
    if (fallen !== undefined) this.fail('vruntime-monotonic', `the vruntime of "${fallen.name}" fell`);
    if (!(rq.root.minVruntimeNs >= minimumNs)) this.fail('vruntime-monotonic', 'min_vruntime fell');
    this.checkPrecedence();
    return this.breach;
  }

  private checkPick(queue: FairQueue, pick: Entity): void {
    const rivals = this.world.tasks
      .filter(({ isRunnable, priority }) => isRunnable && priority === 0)
      .map(({ entity }) => entity);
    const leastNs = Math.min(...rivals.map(({ vruntimeNs }) => vruntimeNs));
    const isFair = (leftmost: Entity): boolean =>
      leftmost.vruntimeNs === leastNs && (leftmost === pick || mayPass(queue, pick, leftmost));
    if (rivals.includes(pick) && rivals.some(isFair)) return;
    const lead = `${pick.vruntimeNs - leastNs} ns ahead of the leftmost`;
    this.fail('leftmost-selection', `"${pick.name}" was picked ${lead}, and is no buddy within the granularity`);
  }

  private checkPrecedence(): void {
    const { rq, tasks } = this.world;
    const { isThrottled, usedNs } = rq.rt.bandwidth;
    if (isThrottled && usedNs < rq.tunables.rtRuntimeNs)
      this.fail('rt-precedence', 'the class is throttled with runtime left');
    if (rq.needResched) return;
    // An idle CPU ranks below the fair class.
    const ranks = tasks.map(({ isRunnable, priority }) =>
      isRunnable && !(isThrottled && priority > 0) ? priority : -1,
    );
    const due = tasks[ranks.findIndex((rank) => rank > (rq.current?.priority ?? -1))];
    if (due === undefined) return;
    if (rq.current === null) this.fail('work-conserving', `the CPU is idle, though "${due.name}" may run`);
    else this.fail('rt-precedence', `"${rq.current.name}" runs, though "${due.name}" is more urgent`);
  }

  private fail(property: string, message: string): void {
    this.breach ??= { property, message };
  }
}
