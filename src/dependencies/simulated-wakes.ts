import type { Observer } from '../../models/observer.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import { type WaitListener, WakeChains } from './wake-chains.ts';

/** Follows the wake-ups among a scenario's own tasks. Hackbench's are left out. */
export function watchWakes({ machine, threads }: Simulation, listener: WaitListener<Task>): Observer {
  const chains = new WakeChains(listener);
  const isOwn = (task: Task): boolean => threads.get(task.name) === task;
  let timed: Task | null = null;
  return {
    timerFired: (task) => (timed = task),
    contended: (task) => chains.contended(task),
    blocked: (task) => isOwn(task) && chains.slept(task, machine.nowNs),
    // A forked child is not yet among the threads, and so its first wake-up is passed over.
    woke: (task) => {
      if (isOwn(task)) chains.woke(task, task === timed ? undefined : (machine.current ?? undefined), machine.nowNs);
      timed = null;
    },
  };
}
