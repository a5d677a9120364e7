import type { Thread } from '../../models/machine/thread.ts';
import type { Observer } from '../../models/observer.ts';
import type { CallRecord } from '../../models/rt-api/calls.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import { formatNs } from '../../models/time.ts';
import type { Judge, Property } from '../property.ts';
import { periodicScenarios } from './periodic-apps.ts';

interface Admitted {
  readonly deadlineNs: number;
  /** When its current or next job is due. */
  dueNs: number;
  /** When it last ran or was woken. */
  lastRanNs: number;
}

/** A job lasts from the time that an app's timer is due until the app comes to its next timer. */
class DeadlineWatcher implements Observer {
  private readonly admitted = new Map<Task, Admitted>();

  constructor(
    private readonly clock: { readonly nowNs: number },
    private readonly judge: Judge,
  ) {}

  called({ caller, operation, targets, status }: CallRecord): void {
    if (status !== 'ok') return;
    const { call } = operation;
    const leaving = call === 'revoke' ? targets : ['request', 'release', 'die'].includes(call) ? [caller] : [];
    for (const app of leaving) this.withdraw(app);
    if (operation.call !== 'request' || operation.budget === undefined) return;
    this.admitted.set(caller, { deadlineNs: operation.budget.deadlineNs, dueNs: Infinity, lastRanNs: 0 });
  }

  elapsed(running: Task | null): void {
    const app = running && this.admitted.get(running);
    if (app) app.lastRanNs = this.clock.nowNs;
  }

  blocked(task: Task): void {
    const { dueNs } = task as Thread;
    if (dueNs >= 0) this.overran(task, dueNs);
  }

  overran(task: Task, nextDueNs: number): void {
    const app = this.admitted.get(task);
    if (app === undefined) return;
    if (app.dueNs <= this.clock.nowNs) this.judge.exercised++;
    // It can be preempted with all its work done, and come to the timer later.
    this.check(task, app, app.lastRanNs, 'took');
    app.dueNs = nextDueNs;
  }

  woke(task: Task): void {
    this.elapsed(task);
  }

  finished(): void {
    for (const [task, app] of this.admitted) this.check(task, app, this.clock.nowNs, 'was unfinished after');
  }

  private withdraw(task: Task): void {
    const app = this.admitted.get(task);
    if (app !== undefined) this.check(task, app, this.clock.nowNs, 'was unfinished after');
    this.admitted.delete(task);
  }

  private check({ name }: Task, { dueNs, deadlineNs }: Admitted, endNs: number, verb: string): void {
    if (endNs - dueNs <= deadlineNs) return;
    this.judge.violate(
      `a job of "${name}" ${verb} ${formatNs(endNs - dueNs)}; it was admitted for ${formatNs(deadlineNs)}`,
    );
  }
}

export const admittedMeetsDeadline: Property = {
  name: 'admitted-meets-deadline',
  statement: 'Every job of an app that was admitted ends by its deadline',
  assumptions:
    'Admitted apps keep to the period, cost and blocking that they declared, declare all their services, and stay as they are. A run in which one does not can violate it',
  scenarios: periodicScenarios,
  watch: ({ machine, workload }: Simulation, judge) => workload.rtApi && new DeadlineWatcher(machine, judge),
};
