import { inheritPriority, lendNice } from '../change-task.ts';
import { InputError, type Place } from '../input-error.ts';
import type { Machine } from './machine.ts';
import type { Routine, Thread } from './thread.ts';

/** Blocked threads. As on a futex, the most urgent real-time one goes first, and equals go in order of arrival. */
export class WaitList {
  private readonly threads: Thread[] = [];

  constructor(private readonly description = '') {}

  get mostUrgent(): Thread | undefined {
    let best = this.threads[0];
    for (const thread of this.threads) if (thread.priority > (best as Thread).priority) best = thread;
    return best;
  }

  /** Blocks the running thread. A routine yields the result. */
  wait(machine: Machine): number {
    const thread = machine.current as Thread;
    thread.waitsFor = this.description;
    this.threads.push(thread);
    return machine.block();
  }

  takeMostUrgent(): Thread | undefined {
    const thread = this.mostUrgent;
    if (thread !== undefined) this.threads.splice(this.threads.indexOf(thread), 1);
    return thread;
  }

  wakeOne(machine: Machine): void {
    const thread = this.takeMostUrgent();
    if (thread !== undefined) machine.wake(thread);
  }

  wakeAll(machine: Machine): void {
    if (this.threads.length === 0) return;
    for (const thread of this.threads.splice(0)) machine.wake(thread);
  }

  /** A wait queue inside the kernel, such as a pipe's or a socket's, adds each waiter at its head. */
  wakeNewestFirst(machine: Machine): void {
    while (this.threads.length > 0) machine.wake(this.threads.pop() as Thread);
  }
}

export class Semaphore {
  private count = 0;
  private readonly waiters: WaitList;

  constructor(description = '') {
    this.waiters = new WaitList(description);
  }

  *wait(machine: Machine): Routine {
    yield machine.timing.syscallNs;
    while (this.count === 0) yield this.waiters.wait(machine);
    this.count--;
  }

  post(machine: Machine): void {
    this.count++;
    this.waiters.wakeOne(machine);
  }
}

export class Barrier {
  private arrived = 0;
  private readonly waiters: WaitList;

  constructor(
    name: string,
    private readonly parties: number,
  ) {
    this.waiters = new WaitList(`the barrier "${name}"`);
  }

  *pass(machine: Machine): Routine {
    yield machine.timing.syscallNs;
    if (++this.arrived < this.parties) return yield this.waiters.wait(machine);
    this.arrived = 0;
    this.waiters.wakeAll(machine);
  }
}

/** A pthread mutex. Without contention it never enters the kernel, and costs nothing. */
export class Mutex {
  owner: Thread | null = null;
  readonly waiters: WaitList;

  constructor(
    readonly name: string,
    readonly inherits: boolean,
  ) {
    this.waiters = new WaitList(`the mutex "${name}"`);
  }

  /** The waiter that the owner inherits from. Among fair ones that is the first, whatever their nice values. */
  get lender(): Thread | undefined {
    return this.inherits ? this.waiters.mostUrgent : undefined;
  }

  /** An inheriting mutex is handed to its waiter. A plain one only wakes it, and whoever runs first may take it. */
  *lock(machine: Machine, thread: Thread): Routine {
    if (this.owner !== null) yield machine.timing.syscallNs;
    while (this.owner !== null) {
      thread.blockedOn = this;
      machine.rq.observer?.contended(thread, this.owner);
      if (this.inherits) lendPriority(machine, this.owner, thread.priority);
      if (
        this.inherits &&
        thread.priority === 0 &&
        this.owner.ownedMutexes.every((mutex) => mutex.lender === undefined)
      ) {
        lendNice(machine.rq, this.owner, thread.effectiveNice);
      }
      yield this.waiters.wait(machine);
      if (this.owner === thread) return;
    }
    this.giveTo(thread);
  }

  *unlock(machine: Machine, thread: Thread, place?: Place): Routine {
    if (this.waiters.mostUrgent !== undefined) yield machine.timing.syscallNs;
    this.release(machine, thread, place);
  }

  release(machine: Machine, thread: Thread, place?: Place): void {
    if (this.owner !== thread) {
      throw new InputError(`"${thread.name}" lets go of the mutex "${this.name}", which it does not hold`, place);
    }
    thread.ownedMutexes.splice(thread.ownedMutexes.indexOf(this), 1);
    this.owner = null;
    const next = this.waiters.takeMostUrgent();
    if (next === undefined) return;
    next.blockedOn = null;
    if (this.inherits) {
      this.giveTo(next);
      updateInheritance(machine, next);
      lendNice(
        machine.rq,
        thread,
        thread.ownedMutexes.find((mutex) => mutex.lender)?.lender?.effectiveNice ?? Infinity,
      );
      updateInheritance(machine, thread);
    }
    machine.wake(next);
  }

  private giveTo(thread: Thread): void {
    this.owner = thread;
    thread.ownedMutexes.push(this);
  }
}

function inheritingOwner(thread: Thread): Thread | null {
  return thread.blockedOn?.inherits ? thread.blockedOn.owner : null;
}

/** Raises each owner along a chain. It ends even in a deadlock, since it stops at one that is raised already. */
function lendPriority(machine: Machine, first: Thread, priority: number): void {
  for (let owner: Thread | null = first; owner !== null; owner = inheritingOwner(owner)) {
    if (owner.inheritedPriority >= priority || owner.hasExited) return;
    inheritPriority(machine.rq, owner, priority);
  }
}

/** Works out again what a thread inherits, and passes any change along the chain of owners. */
function updateInheritance(machine: Machine, first: Thread | null): void {
  for (let thread = first; thread !== null && !thread.hasExited; thread = inheritingOwner(thread)) {
    const lent = thread.ownedMutexes.map((mutex) => mutex.lender?.priority ?? 0);
    const priority = Math.max(0, ...lent);
    if (priority === thread.inheritedPriority) return;
    inheritPriority(machine.rq, thread, priority);
  }
}

/** After a thread's own priority has changed: the owner of the mutex that it waits for must follow. */
export function passOnPriority(machine: Machine, thread: Thread): void {
  updateInheritance(machine, inheritingOwner(thread));
}
