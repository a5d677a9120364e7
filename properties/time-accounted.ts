import type { Entity } from '../models/cfs/entity.ts';
import type { Observer } from '../models/observer.ts';
import type { RunQueue } from '../models/run-queue.ts';
import type { Simulation } from '../models/simulation.ts';
import type { Task } from '../models/task.ts';
import { mixedScenarios } from './generators/mixed.ts';
import type { Judge, Property } from './property.ts';

class TimeWatcher implements Observer {
  private readonly rq: RunQueue;
  /** The clock at the last switch, plus all that the running task has been charged since. */
  private chargedToNs = 0;
  private isExcused = false;

  constructor(
    private readonly simulation: Simulation,
    private readonly judge: Judge,
  ) {
    this.rq = simulation.machine.rq;
  }

  charged(entity: Entity, deltaNs: number): void {
    if (entity.task !== null) this.chargedRt(entity.task, deltaNs);
  }

  chargedRt(task: Task, deltaNs: number): void {
    if (task !== this.rq.current) this.judge.violate(`"${task.name}" was charged, and is not running`);
    this.chargedToNs += deltaNs;
  }

  changed(task: Task): void {
    if (task === this.rq.current) this.isExcused ||= this.goesUncharged(task);
  }

  scheduled(previous: Task | null, next: Task | null): void {
    if (previous === next) return;
    const missingNs = this.rq.clockNs - this.chargedToNs;
    if (previous !== null && !this.isExcused) {
      this.judge.exercised++;
      if (missingNs !== 0) this.judge.violate(`${missingNs} ns that "${previous.name}" ran were not charged to it`);
    }
    this.chargedToNs = this.rq.clockNs;
    this.isExcused = next !== null && this.goesUncharged(next);
  }

  finished(): void {
    const { machine, threads, workload, scenario } = this.simulation;
    const busyNs = [...threads.values()].reduce((sum, { cpuNs }) => sum + cpuNs, workload.hackbench?.cpuNs ?? 0);
    const missingNs = scenario.durationNs - busyNs - machine.idleNs;
    if (missingNs !== 0) this.judge.violate(`${missingNs} ns of the run are neither a task's nor idle`);
  }

  private goesUncharged(task: Task): boolean {
    return task.priority > 0 && task.rtPriority === 0 && this.rq.kernel.base !== '6.1';
  }
}

export const timeAccounted: Property = {
  name: 'time-accounted',
  statement: "Every turn is charged in full to the task that ran, and the tasks' time and idle time add up to the run",
  assumptions: '2.6.35 charges nobody for the time that a fair task runs on an inherited priority',
  scenarios: mixedScenarios,
  watch: (simulation, judge) => new TimeWatcher(simulation, judge),
};
