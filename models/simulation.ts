import { Machine } from './machine/machine.ts';
import { settleShapes } from './machine/shapes.ts';
import type { Thread } from './machine/thread.ts';
import { broadcast, type Observer } from './observer.ts';
import type { Scenario } from './scenario.ts';
import { Workload } from './workloads/workload.ts';

/** A scenario on a machine, at time zero until it is run. */
export class Simulation {
  static readonly spares = settleShapes();

  readonly machine: Machine;
  readonly workload: Workload;

  constructor(readonly scenario: Scenario) {
    this.machine = new Machine(scenario);
    this.workload = new Workload(this.machine);
  }

  /** The scenario's threads by name, with their figures. */
  get threads(): ReadonlyMap<string, Thread> {
    return this.workload.threads;
  }

  /** Runs to the end. A wait that is unfinished there counts. */
  run(observers: readonly Observer[] = []): this {
    const { machine } = this;
    machine.rq.observer = observers.length === 0 ? null : broadcast(observers);
    machine.runUntil(this.scenario.durationNs);
    for (const thread of machine.threads) {
      if (thread?.isRunnable && thread !== machine.current) thread.endWait(machine.nowNs);
    }
    machine.rq.observer?.finished();
    return this;
  }
}

export function simulate(scenario: Scenario): Simulation {
  return new Simulation(scenario).run();
}
