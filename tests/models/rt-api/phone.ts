import type { Thread } from '../../../models/machine/thread.ts';
import type { Budget, Operation, Outcome } from '../../../models/rt-api/calls.ts';
import type { Framework } from '../../../models/rt-api/framework.ts';
import { Simulation } from '../../../models/simulation.ts';
import { MS } from '../../../models/time.ts';
import { scenarioOf } from '../../helpers.ts';

export const APPROVED = { approval: 'manifest' };

export const budgetMs = (period: number, cost: number, deadline = period, blocking = 0): Budget => ({
  periodNs: period * MS,
  costNs: cost * MS,
  deadlineNs: deadline * MS,
  blockingNs: blocking * MS,
});

/** Three approved apps, a system thread and two services, all asleep, whose calls a test makes one by one. */
export class Phone {
  readonly simulation: Simulation;
  readonly api: Framework;

  constructor({ apps = {}, tasks = {}, schedspec = {}, ...rtApi }: Record<string, unknown> = {}) {
    const cast = { a: {}, b: {}, c: {}, server: {}, codec: {}, system: {}, ...(tasks as object) };
    const program = { sleep: 1000, rtapi: { call: 'release' } };
    const programs = Object.entries(cast).map(([name, task]) => [name, { ...task, ...program }]);
    const installed = { a: APPROVED, b: APPROVED, c: APPROVED, ...(apps as object) };
    const settings = { ...(schedspec as object), rtApi: { apps: installed, systemThreads: ['system'], ...rtApi } };
    this.simulation = new Simulation(scenarioOf(Object.fromEntries(programs), settings));
    this.api = this.simulation.workload.rtApi as Framework;
  }

  thread(name: string): Thread {
    return this.simulation.threads.get(name) as Thread;
  }

  call(caller: string, call: Operation['call'], task?: string): Outcome {
    if (call === 'die') this.thread(caller).hasExited = true;
    return this.execute(caller, { call, ...(task && { task }) } as Operation);
  }

  request(caller: string, priority: number, more: { policy?: 'SCHED_RR'; budget?: Budget } = {}): Outcome {
    return this.execute(caller, { call: 'request', policy: 'SCHED_FIFO', priority, ...more });
  }

  attributes(name: string): object {
    const { policy, nice, priority, rtPriority, resetsOnFork } = this.thread(name);
    return { policy, nice, priority, rtPriority, resetsOnFork };
  }

  /** Only plain values reach `expect`, which would take minutes to print a thread and all that it links to. */
  private execute(caller: string, operation: Operation): Outcome {
    const { status, reason } = this.api.execute(this.thread(caller), operation);
    return { status, reason };
  }

  /** Such as "FIFO 10", for each thread that is not SCHED_OTHER. */
  get scheduling(): Record<string, string> {
    const unusual = [...this.simulation.threads.values()].filter(
      ({ policy, hasExited }) => policy !== 'SCHED_OTHER' && !hasExited,
    );
    return Object.fromEntries(
      unusual.map(({ name, policy, rtPriority }) => [name, `${policy.slice(6)} ${rtPriority}`]),
    );
  }
}
