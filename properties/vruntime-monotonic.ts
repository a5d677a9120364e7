import type { Entity } from '../models/cfs/entity.ts';
import type { FairQueue } from '../models/cfs/fair-queue.ts';
import type { Observer } from '../models/observer.ts';
import type { RunQueue } from '../models/run-queue.ts';
import type { Task } from '../models/task.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

/** Vruntimes as they were last seen. Each is its origin and its value, side by side, to cost one cache miss. */
class Readings {
  private readonly partsNs: number[] = [];

  has(index: number): boolean {
    return (this.partsNs[this.placeOf(index) + 1] as number) > -Infinity;
  }

  forget(index: number): void {
    this.partsNs[this.placeOf(index) + 1] = -Infinity;
  }

  /** Returns how far the value has fallen. */
  record(index: number, originNs: number, valueNs: number): number {
    const { partsNs } = this;
    const place = this.placeOf(index);
    const fallNs = (partsNs[place] as number) - originNs + (partsNs[place + 1] as number) - valueNs;
    partsNs[place] = originNs;
    partsNs[place + 1] = valueNs;
    return fallNs;
  }

  private placeOf(index: number): number {
    while (this.partsNs.length <= 2 * index) this.partsNs.push(0, -Infinity);
    return 2 * index;
  }
}

class MonotonicWatcher implements Observer {
  /** By entity id. */
  private readonly vruntimes = new Readings();
  /** By the id of the group's entity plus 1; the root is at 0. */
  private readonly minimums = new Readings();
  private leaving: Task | null = null;

  constructor(
    private readonly rq: RunQueue,
    private readonly judge: Judge,
    atStart: Iterable<Task>,
  ) {
    for (const task of atStart) if (task.priority === 0) this.see(task.entity);
  }

  charged(entity: Entity): void {
    this.see(entity);
    this.seeMinimum(entity.queue);
  }

  woke(task: Task): void {
    if (task.priority > 0) return;
    if (this.vruntimes.has(task.id)) this.judge.exercised++;
    for (let level: Entity | null = task.entity; level !== null; level = level.parent) this.charged(level);
  }

  blocked(task: Task): void {
    if (task.priority === 0) this.seeMinimum(task.entity.queue);
  }

  yielded(task: Task): void {
    if (task.priority === 0) this.see(task.entity);
  }

  /** The id of a task that has exited goes to the next task or group that is made. */
  exited(task: Task): void {
    this.leaving = task;
  }

  scheduled(): void {
    if (this.leaving !== null) this.changed(this.leaving);
    this.leaving = null;
  }

  forked(parent: Task): void {
    // The two swap their vruntimes.
    if (this.rq.tunables.childRunsFirst) this.changed(parent);
  }

  changed(task: Task): void {
    this.vruntimes.forget(task.id);
  }

  private see(entity: Entity): void {
    const fallNs = this.vruntimes.record(entity.id, entity.originNs, entity.vruntimeNs);
    // Written so that a vruntime that is not a number fails too.
    if (!(fallNs <= 0)) this.judge.violate(`the vruntime of "${entity.name}" fell by ${fallNs} ns`);
  }

  private seeMinimum(queue: FairQueue): void {
    const index = queue.owner === null ? 0 : queue.owner.id + 1;
    const fallNs = this.minimums.record(index, queue.originNs, queue.minVruntimeNs);
    if (fallNs > 0) this.judge.violate(`min_vruntime of the queue "${queue.path}" fell by ${fallNs} ns`);
  }
}

export const vruntimeMonotonic: Property = {
  name: 'vruntime-monotonic',
  statement: "No entity's vruntime and no queue's min_vruntime ever falls",
  assumptions: "A fork, or a change of class, priority or group, may re-base the task's own vruntime",
  scenarios: mixedScenarios,
  watch: ({ machine, threads }, judge) => new MonotonicWatcher(machine.rq, judge, threads.values()),
};
