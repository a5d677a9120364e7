import { PeriodicTimer } from '../machine/script.ts';
import { Barrier, Mutex, Semaphore, WaitList } from '../machine/sync.ts';
import type { Scenario } from '../scenario.ts';
import { stepsOf } from './task-spec.ts';

/** Makes each named thing once, when it is first asked for. */
export function byName<T>(create: (name: string) => T): (name: string) => T {
  const made = new Map<string, T>();
  return (name) => {
    if (!made.has(name)) made.set(name, create(name));
    return made.get(name) as T;
  };
}

/** What a scenario's tasks share. Each kind has names of its own. */
export interface Resources {
  readonly mutex: (name: string) => Mutex;
  readonly condition: (name: string) => WaitList;
  readonly semaphore: (name: string) => Semaphore;
  readonly barrier: (name: string) => Barrier;
  readonly timer: (name: string) => PeriodicTimer;
}

export function createResources({ tasks, priorityInheritance }: Scenario): Resources {
  // As rt-app counts: every mention by every instance.
  const partiesOf = (name: string): number =>
    tasks.reduce((sum, task) => {
      const mentions = stepsOf(task).filter((step) => step.kind === 'barrier' && step.ref === name);
      return sum + task.instances * mentions.length;
    }, 0);
  return {
    mutex: byName((name) => new Mutex(name, priorityInheritance)),
    condition: byName((name) => new WaitList(`a signal or resume of "${name}"`)),
    semaphore: byName((name) => new Semaphore(`the semaphore "${name}"`)),
    barrier: byName((name) => new Barrier(name, partiesOf(name))),
    timer: byName(() => new PeriodicTimer()),
  };
}
