import type { Timing } from '../models/hardware/profile.ts';
import type { Observer } from '../models/observer.ts';
import type { RunQueue } from '../models/run-queue.ts';
import type { Task } from '../models/task.ts';
import { formatNs } from '../models/time.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

class RtPrecedenceWatcher implements Observer {
  /** How many real-time tasks are runnable at each priority. */
  private readonly counts = new Array<number>(100).fill(0);
  private highest = 0;
  private isThrottled = false;
  private usedNs = 0;
  /** How long the hardware has kept the most urgent task from the CPU, less its interrupts. */
  private heldOffNs = 0;

  constructor(
    private readonly rq: RunQueue,
    private readonly timing: Timing,
    private readonly judge: Judge,
  ) {}

  woke(task: Task): void {
    if (task.priority === 0) return;
    this.count(task.priority, 1);
    this.checkPreemptionIsDue();
  }

  blocked(task: Task): void {
    if (task.priority > 0) this.count(task.priority, -1);
  }

  changing(task: Task): void {
    if (task.isRunnable) this.blocked(task);
  }

  changed(task: Task): void {
    if (task.isRunnable && task.priority > 0) this.count(task.priority, 1);
    this.checkPreemptionIsDue();
  }

  chargedRt(_: Task, deltaNs: number): void {
    this.usedNs += deltaNs;
  }

  periodEnded(): void {
    this.usedNs = Math.max(0, this.usedNs - this.rq.tunables.rtRuntimeNs);
  }

  throttled(isThrottled: boolean): void {
    this.isThrottled = isThrottled;
    if (isThrottled && this.usedNs <= this.rq.tunables.rtRuntimeNs) {
      this.judge.violate(`the real-time class was throttled after only ${formatNs(this.usedNs)}`);
    }
  }

  scheduled(_: Task | null, next: Task | null): void {
    this.heldOffNs = 0;
    if (this.highest === 0) return;
    if (this.rq.fair.taskCount > 0) this.judge.exercised++;
    if ((next?.priority ?? 0) === this.priorityDue) return;
    const state = this.isThrottled
      ? 'its class was throttled'
      : `a task of real-time priority ${this.highest} was runnable`;
    this.judge.violate(`${describe(next)} was picked while ${state}`);
  }

  elapsed(running: Task | null, lengthNs: number): void {
    if (this.priorityDue <= (running?.priority ?? 0)) return;
    const { interruptNs, maxNonPreemptibleNs } = this.timing;
    if (lengthNs !== interruptNs) this.heldOffNs += lengthNs;
    if (this.heldOffNs <= maxNonPreemptibleNs + interruptNs) return;
    this.judge.violate(
      `${describe(running)} kept a task of real-time priority ${this.highest} waiting for ${formatNs(this.heldOffNs)}`,
    );
  }

  private get priorityDue(): number {
    return this.isThrottled ? 0 : this.highest;
  }

  private checkPreemptionIsDue(): void {
    const { current, needResched } = this.rq;
    if (needResched || this.priorityDue <= (current?.priority ?? 0)) return;
    this.judge.violate(`${describe(current)} was not preempted for a task of real-time priority ${this.highest}`);
  }

  private count(priority: number, change: number): void {
    this.counts[priority] = (this.counts[priority] as number) + change;
    this.highest = Math.max(this.highest, priority);
    while (this.highest > 0 && this.counts[this.highest] === 0) this.highest--;
  }
}

function describe(task: Task | null): string {
  if (task === null) return 'the idle task';
  return `"${task.name}" (${task.priority > 0 ? `real-time priority ${task.priority}` : 'fair'})`;
}

export const rtPrecedence: Property = {
  name: 'rt-precedence',
  statement: 'The most urgent runnable real-time task runs, unless its class has used up its runtime',
  assumptions: "It may wait for interrupts, and for one non-preemptible section of the hardware profile's length",
  scenarios: mixedScenarios,
  watch: ({ machine }, judge) => new RtPrecedenceWatcher(machine.rq, machine.timing, judge),
};
