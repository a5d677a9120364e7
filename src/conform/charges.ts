import type { RunQueue } from '../../models/run-queue.ts';
import type { Task } from '../../models/task.ts';
import type { TracedTask } from './cast.ts';
import type { Charge } from './steps.ts';
import type { Vruntimes } from './vruntimes.ts';

/** Moves the model's clock by the lengths of the trace's charges, and has each checked as the model makes it. */
export class Charges {
  private due: Charge | undefined;
  /** The trace's time at the latest charge or switch. */
  private syncedNs = 0;

  constructor(
    private readonly rq: RunQueue,
    private readonly vruntimes: Vruntimes,
  ) {}

  /** The model has charged this task. */
  made(task: Task | null): void {
    const { due } = this;
    if (!due || task !== this.rq.current) return;
    this.due = undefined;
    this.syncedNs = due.at.timeNs;
    if (task?.priority === 0) this.vruntimes.check(task as TracedTask, due);
  }

  /** Runs an operation whose charge, if it has one, is `charge`. Says whether the model made that charge there. */
  during(charge: Charge | undefined, operation: () => void): boolean {
    const { current, clockNs } = this.rq;
    if (charge && current) this.rq.clockNs = current.entity.execStartNs + charge.runtimeNs;
    this.due = charge;
    operation();
    const isMade = charge !== undefined && this.due === undefined;
    this.due = undefined;
    if (charge && !isMade) this.rq.clockNs = clockNs;
    return isMade;
  }

  /** As `during`, for a charge that is made in any case. */
  always(charge: Charge | undefined, operation: () => void): void {
    if (!this.during(charge, operation) && charge) this.during(charge, () => this.rq.updateCurr());
  }

  /** Runs an operation that charged only groups, this long after the running task's last charge. */
  withoutTask(unchargedNs: number, operation: () => void): void {
    const { rq } = this;
    const entity = rq.current?.priority === 0 ? rq.current.entity : undefined;
    if (!entity) return operation();
    const { execStartNs } = entity;
    rq.clockNs = entity.execStartNs = execStartNs + unchargedNs;
    operation();
    entity.execStartNs = execStartNs;
  }

  sync(timeNs: number): void {
    this.syncedNs = timeNs;
  }

  /** For a real-time task on a kernel that prints no charges for it. */
  follow(timeNs: number): number {
    const lengthNs = this.sinceLatestNs(timeNs);
    this.rq.clockNs += lengthNs;
    this.syncedNs = timeNs;
    return lengthNs;
  }

  /** Where no charge says what the clock is, the timestamps do, to a few microseconds. */
  sinceLatestNs(timeNs: number): number {
    return Math.max(0, timeNs - this.syncedNs);
  }
}
