import type { Entity } from '../models/cfs/entity.ts';
import type { FairQueue } from '../models/cfs/fair-queue.ts';
import { MinHeap } from '../models/min-heap.ts';
import type { Observer } from '../models/observer.ts';
import type { Task } from '../models/task.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

/** The runnable entities of one queue, learnt from events alone. A heap, so that a pick is not checked in linear time. */
class Runnables {
  count = 0;
  /** The last one picked. Its vruntime moves, so it stays out of the heap until the next pick. */
  running: Entity | null = null;
  readonly waiting = new MinHeap();
  originNs = 0;

  putBack(): void {
    if (this.running !== null) this.waiting.add(this.running.id, this.running.vruntimeNs);
    this.running = null;
  }

  take(entity: Entity): void {
    this.waiting.remove(entity.id);
    this.running = entity;
  }
}

class LeftmostWatcher implements Observer {
  /** By the id of the group's entity plus 1; the root is at 0. */
  private readonly queues: (Runnables | undefined)[] = [];
  private readonly entities: Entity[] = [];

  constructor(private readonly judge: Judge) {}

  woke(task: Task): void {
    if (task.priority > 0 || !task.isRunnable) return;
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) {
      const runnables = this.runnablesOf(level.queue);
      this.entities[level.id] = level;
      runnables.waiting.add(level.id, level.vruntimeNs);
      if (++runnables.count > 1) return;
    }
  }

  blocked(task: Task): void {
    if (task.priority > 0) return;
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) {
      const runnables = this.runnablesOf(level.queue);
      if (runnables.running === level) runnables.running = null;
      else runnables.waiting.remove(level.id);
      if (--runnables.count > 0) return;
    }
  }

  changing(task: Task): void {
    if (task.isRunnable) this.blocked(task);
  }

  /** A running task that joins the class or a group becomes current, with the groups above it, without a pick. */
  changed(task: Task): void {
    this.woke(task);
    if (task.entity !== task.entity.queue.curr) return;
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) {
      const runnables = this.runnablesOf(level.queue);
      runnables.putBack();
      runnables.take(level);
    }
  }

  picked(queue: FairQueue, entity: Entity): void {
    const runnables = this.runnablesOf(queue);
    runnables.putBack();
    if (!runnables.waiting.has(entity.id))
      return this.judge.violate(`"${entity.name}" was picked, and is not runnable`);
    if (runnables.count > 1) this.judge.exercised++;
    if (entity.vruntimeNs > runnables.waiting.leastKey) this.checkBuddy(queue, runnables, entity);
    runnables.take(entity);
  }

  private checkBuddy(queue: FairQueue, runnables: Runnables, pick: Entity): void {
    const leftmost = this.entities[runnables.waiting.leastId] as Entity;
    if (mayPass(queue, pick, leftmost)) return;
    // Among equals, the heap's first need not be the tree's.
    const equals = this.waitingIn(runnables).filter((entity) => entity.vruntimeNs === leftmost.vruntimeNs);
    if (equals.some((entity) => mayPass(queue, pick, entity))) return;
    const leadNs = pick.vruntimeNs - leftmost.vruntimeNs;
    this.judge.violate(
      `"${pick.name}" was picked ${leadNs} ns ahead of "${leftmost.name}", and is no buddy within the granularity`,
    );
  }

  private waitingIn(runnables: Runnables): Entity[] {
    return this.entities.filter((entity) => runnables.waiting.has(entity.id));
  }

  private runnablesOf(queue: FairQueue): Runnables {
    const runnables = (this.queues[queue.owner === null ? 0 : queue.owner.id + 1] ??= new Runnables());
    if (runnables.originNs !== queue.originNs) this.recount(runnables, queue.originNs);
    return runnables;
  }

  private recount(runnables: Runnables, originNs: number): void {
    runnables.originNs = originNs;
    for (const { id, vruntimeNs } of this.waitingIn(runnables)) {
      runnables.waiting.remove(id);
      runnables.waiting.add(id, vruntimeNs);
    }
  }
}

/** The granularity is worked out by plain division, with room for the kernel's fixed-point error: 32 ns, and 1 in 10^4. */
export function mayPass(queue: FairQueue, pick: Entity, leftmost: Entity): boolean {
  const isBuddy = pick === queue.next || pick === queue.last || leftmost === queue.skip;
  const granularityNs = ((queue.tunables.wakeupGranularityNs + 32) * 1024 * 1.0001) / leftmost.weight + 1;
  return isBuddy && pick.vruntimeNs - leftmost.vruntimeNs <= granularityNs;
}

export const leftmostSelection: Property = {
  name: 'leftmost-selection',
  statement: 'At every level the pick has the least vruntime, or is a buddy within the wake-up granularity of it',
  assumptions: 'None. The granularity is scaled for the leftmost; passing over a task that yielded counts as a buddy',
  scenarios: mixedScenarios,
  watch: (_, judge) => new LeftmostWatcher(judge),
};
