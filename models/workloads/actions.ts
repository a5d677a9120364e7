import { match } from 'ts-pattern';
import type { Place } from '../input-error.ts';
import type { Machine } from '../machine/machine.ts';
import type { Action } from '../machine/script.ts';
import type { Mutex, WaitList } from '../machine/sync.ts';
import { applyScheduling } from '../machine/system-calls.ts';
import type { Routine, Thread } from '../machine/thread.ts';
import type { Framework } from '../rt-api/framework.ts';
import type { Step } from './task-spec.ts';
import type { Workload } from './workload.ts';

/** What each step does, other than a run, a sleep or a timer. The meanings are rt-app's. */
export function actionOf(step: Exclude<Step, { kind: 'timer' }>, workload: Workload): Action {
  const { machine } = workload;
  const { mutex, condition, semaphore, barrier } = workload.resources;
  const { place } = step;
  return match<typeof step, Action>(step)
    .with({ kind: 'run' }, { kind: 'sleep' }, { kind: 'runtime' }, ({ lengthNs }) => (self) => spin(machine, self, lengthNs))
    .with({ kind: 'yield' }, () => () => yieldCpu(machine))
    .with({ kind: 'lock' }, ({ ref }) => (self) => mutex(ref).lock(machine, self))
    .with({ kind: 'unlock' }, ({ ref }) => (self) => mutex(ref).unlock(machine, self, place))
    .with({ kind: 'wait' }, (wait) => (self) => waitOn(machine, self, condition(wait.ref), mutex(wait.mutex), place))
    .with({ kind: 'signal' }, ({ ref }) => () => signal(machine, condition(ref), false))
    .with({ kind: 'broad' }, ({ ref }) => () => signal(machine, condition(ref), true))
    .with({ kind: 'sync' }, (sync) => (self) => signalAndWait(machine, self, condition(sync.ref), mutex(sync.mutex), place))
    .with({ kind: 'suspend' }, ({ ref }) => (self) => suspend(machine, self, condition(ref), mutex(ref)))
    .with({ kind: 'resume' }, ({ ref }) => (self) => resume(machine, self, condition(ref), mutex(ref)))
    .with({ kind: 'barrier' }, ({ ref }) => () => barrier(ref).pass(machine))
    .with({ kind: 'sem_wait' }, ({ ref }) => () => semaphore(ref).wait(machine))
    .with({ kind: 'sem_post' }, ({ ref }) => () => afterSyscall(machine, () => semaphore(ref).post(machine)))
    .with({ kind: 'fork' }, ({ task }) => () => workload.fork(task, place))
    .with({ kind: 'setscheduler' }, (change) => () => setSchedulers(workload, change))
    .with({ kind: 'rtapi' }, (call) => (self) => (workload.rtApi as Framework).call(self, call))
    .with({ kind: 'sound' }, ({ blockNs, buffers }) => (self) => workload.sound.write(self, blockNs, buffers))
    .exhaustive(); // prettier-ignore
}

export function* afterSyscall(machine: Machine, effect: () => void): Routine {
  yield machine.timing.syscallNs;
  effect();
}

function* setSchedulers(workload: Workload, { task, policy, priority }: Step & { kind: 'setscheduler' }): Routine {
  for (const target of workload.threadsNamed(task)) yield* applyScheduling(workload.machine, target, policy, priority);
}

function* spin(machine: Machine, self: Thread, lengthNs: number): Routine {
  self.spinUntilNs = machine.nowNs + lengthNs;
  yield lengthNs;
  self.spinUntilNs = -1;
}

function* yieldCpu(machine: Machine): Routine {
  if (machine.timing.syscallNs > 0) yield machine.timing.syscallNs;
  machine.yield();
}

/** A signal that finds nobody waiting is lost. */
function* signal(machine: Machine, condition: WaitList, wakesAll: boolean): Routine {
  if (condition.mostUrgent === undefined) return;
  yield machine.timing.syscallNs;
  if (wakesAll) condition.wakeAll(machine);
  else condition.wakeOne(machine);
}

function* waitOn(machine: Machine, self: Thread, condition: WaitList, mutex: Mutex, place?: Place): Routine {
  yield machine.timing.syscallNs;
  mutex.release(machine, self, place);
  yield condition.wait(machine);
  yield* mutex.lock(machine, self);
}

function* signalAndWait(machine: Machine, self: Thread, condition: WaitList, mutex: Mutex, place?: Place): Routine {
  yield* signal(machine, condition, false);
  yield* waitOn(machine, self, condition, mutex, place);
}

function* suspend(machine: Machine, self: Thread, condition: WaitList, mutex: Mutex): Routine {
  yield* mutex.lock(machine, self);
  yield* waitOn(machine, self, condition, mutex);
  yield* mutex.unlock(machine, self);
}

function* resume(machine: Machine, self: Thread, condition: WaitList, mutex: Mutex): Routine {
  yield* mutex.lock(machine, self);
  yield* signal(machine, condition, true);
  // The woken thread may preempt here, while the mutex is still held.
  yield 0;
  yield* mutex.unlock(machine, self);
}
