import type { Entity } from '../models/cfs/entity.ts';
import type { Observer } from '../models/observer.ts';
import type { Task } from '../models/task.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

class ChargeWatcher implements Observer {
  private running: Task | null = null;
  private originNs = 0;
  private vruntimeNs = 0;

  constructor(private readonly judge: Judge) {}

  scheduled(_: Task | null, next: Task | null): void {
    this.running = next;
    this.look();
  }

  /** These three move the running task's vruntime without a charge. */
  yielded(): void {
    this.look();
  }

  changed(): void {
    this.look();
  }

  forked(): void {
    this.look();
  }

  charged(entity: Entity, deltaNs: number): void {
    if (entity.task === null) return;
    const gainNs = entity.originNs - this.originNs + entity.vruntimeNs - this.vruntimeNs;
    const rate = entity.inverseWeight / 2 ** 22;
    if (entity.weight !== 1024) this.judge.exercised++;
    // Fixed-point weighting is off by at most 32 ns before, and 1 ns after.
    if (Math.abs(gainNs - deltaNs * rate) > (entity.weight === 1024 ? 0 : 33 * rate + 1)) {
      this.judge.violate(
        `"${entity.name}" ran ${deltaNs} ns at weight ${entity.weight}, and its vruntime grew by ${gainNs} ns`,
      );
    }
    this.look();
  }

  private look(): void {
    this.originNs = this.running?.entity.originNs ?? 0;
    this.vruntimeNs = this.running?.entity.vruntimeNs ?? 0;
  }
}

export const cutRateOneIsCfs: Property = {
  name: 'cut-rate-one-is-cfs',
  statement: "At cut-rate 1 every charge is CFS's own: the time run, times 1024, over the weight",
  assumptions: 'The cut-rate is 1. No other rule reads the cut-rate',
  scenarios: (space) => mixedScenarios({ ...space, cutRate: 1 }),
  watch: ({ scenario }, judge) => (scenario.cutRate === 1 ? new ChargeWatcher(judge) : null),
};
