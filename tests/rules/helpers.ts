import { IDEAL } from '../../models/hardware/ideal.ts';
import { extendProfile } from '../../models/hardware/index.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { RunQueue } from '../../models/run-queue.ts';
import { defineScenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { Task } from '../../models/task.ts';
import { MS, SECOND } from '../../models/time.ts';
import { defineTask } from '../../models/workloads/task-spec.ts';

/** Makes a value when it is first wanted. A mutation run repeats each test thousands of times in one process. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

export const LINUXES = ['2.6.35', '6.1'];

export const fair = (nice = 0, policy = 'SCHED_OTHER') => ({ policy, nice, rtPriority: 0 });
export const fifo = (rtPriority, policy = 'SCHED_FIFO') => ({ policy, nice: 0, rtPriority });

/** A run queue that a test drives by hand. `min_vruntime` starts at one second. */
export class Bench {
  readonly rq: RunQueue;

  constructor(kernel, sysctl = {}, { cutRate = 1, hz = 100, minVruntimeNs = SECOND } = {}) {
    this.rq = new RunQueue({ kernel: KERNELS[kernel], cutRate, hz, sysctl }, minVruntimeNs);
  }

  /** A sleeper, this far ahead of `min_vruntime`. */
  asleep(name, aheadNs = 0, attributes = fair(), queue = this.rq.root) {
    const task = new Task(this.rq, name, attributes, queue);
    task.entity.vruntimeNs += aheadNs;
    return task;
  }

  woken(...parts) {
    const task = this.asleep(...parts);
    this.rq.wake(task);
    return task;
  }

  /** The first task, on the CPU. */
  running(name, attributes = fair(), queue = this.rq.root) {
    const task = this.woken(name, 0, attributes, queue);
    this.rq.schedule();
    return task;
  }

  pass(lengthNs) {
    this.rq.clockNs += lengthNs;
  }

  /** Whether a tick after this long asks for a reschedule. */
  tickAfter(lengthNs) {
    this.pass(lengthNs);
    this.rq.tick();
    return this.rq.needResched;
  }

  pick() {
    return this.rq.schedule()?.name ?? 'idle';
  }

  /** The names of the buddies. */
  marks({ next, last, skip } = this.rq.root) {
    return Object.fromEntries(
      Object.entries({ next, last, skip }).flatMap(([kind, one]) => (one ? [[kind, one.name]] : [])),
    );
  }
}

export const timed = (timing) => extendProfile(IDEAL, timing);
export const oneShot = (name, steps, parts = {}) => defineTask(name, steps, { loop: 1, ...parts });
export const urgent = (priority, parts = {}) => ({ policy: 'SCHED_FIFO', priority, ...parts });

/** Runs tasks for 100 ms. `switches` reads like "a 0, b 1.5, idle 2": who got the CPU, and when in ms. */
export function playTasks(tasks, parts = {}, observer = {}) {
  const simulation = new Simulation(defineScenario({ tasks, durationNs: 100 * MS, ...parts }));
  const { machine, threads, workload } = simulation;
  const switches = [];
  const scheduled = (previous, next) =>
    previous !== next && switches.push(`${next?.name ?? 'idle'} ${machine.nowNs / MS}`);
  simulation.run([{ scheduled }, observer]);
  return { machine, workload, threads: Object.fromEntries(threads), switches: switches.join(', ') };
}
