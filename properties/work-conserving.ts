import type { Observer } from '../models/observer.ts';
import type { RunQueue } from '../models/run-queue.ts';
import type { Task } from '../models/task.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

class IdleWatcher implements Observer {
  private fairCount = 0;
  private rtCount = 0;
  private isThrottled = false;

  constructor(
    private readonly rq: RunQueue,
    private readonly judge: Judge,
  ) {}

  woke(task: Task): void {
    this.count(task, 1);
    this.check();
  }

  blocked(task: Task): void {
    this.count(task, -1);
  }

  changing(task: Task): void {
    if (task.isRunnable) this.count(task, -1);
  }

  changed(task: Task): void {
    if (task.isRunnable) this.woke(task);
  }

  throttled(isThrottled: boolean): void {
    this.isThrottled = isThrottled;
    this.check();
  }

  scheduled(_: Task | null, next: Task | null): void {
    if (next !== null) return;
    this.judge.exercised++;
    this.check();
  }

  private count(task: Task, change: number): void {
    if (task.priority > 0) this.rtCount += change;
    else this.fairCount += change;
  }

  private check(): void {
    if (this.rq.current !== null || this.rq.needResched) return;
    const count = this.fairCount + (this.isThrottled ? 0 : this.rtCount);
    if (count > 0) this.judge.violate(`the CPU is idle, though ${count} of its tasks may run`);
  }
}

export const workConserving: Property = {
  name: 'work-conserving',
  statement: 'The CPU is never left idle while a task may run',
  assumptions: 'A throttled real-time task may not run',
  scenarios: mixedScenarios,
  watch: ({ machine }, judge) => new IdleWatcher(machine.rq, judge),
};
