import type { Entity } from './cfs/entity.ts';
import type { FairQueue } from './cfs/fair-queue.ts';
import type { CallRecord } from './rt-api/calls.ts';
import type { Task } from './task.ts';

/** What can be watched. An observer reads the state and never changes it. */
export interface Events {
  /** A task became runnable: woken, or newly forked. Preemption has been decided. */
  woke(task: Task): void;
  /** The running task stopped being runnable. A `scheduled` follows. */
  blocked(task: Task): void;
  /** The running task ended. Its `blocked` follows, and after the next `scheduled` its id is free. */
  exited(task: Task): void;
  /** A child was made and placed. Its `woke` follows. */
  forked(parent: Task, child: Task): void;
  yielded(task: Task): void;
  /** A task's policy, priority, nice value or group is about to change, which may re-base its vruntime. */
  changing(task: Task): void;
  changed(task: Task): void;
  /** A fair entity, task or group, was charged for the time that it ran. */
  charged(entity: Entity, deltaNs: number): void;
  chargedRt(task: Task, deltaNs: number): void;
  /** One level of a fair pick, before any buddy mark is spent. */
  picked(queue: FairQueue, entity: Entity): void;
  /** A reschedule, even one that picked the same task again. `null` is the idle CPU. */
  scheduled(previous: Task | null, next: Task | null): void;
  /** A tick is about to be handled. The simulator leaves out those of an idle CPU. */
  ticked(): void;
  /** The real-time class's period timer is about to be handled. */
  periodEnded(): void;
  throttled(isThrottled: boolean): void;

  /** Simulator only: time has passed with this task on the CPU. */
  elapsed(running: Task | null, lengthNs: number): void;
  /** Simulator only: a task's timer is about to wake it. */
  timerFired(task: Task): void;
  /** Simulator only: a task that slept on a timer begins its next step, this long after the time that it asked for. */
  resumed(task: Task, lateNs: number): void;
  /** Simulator only: the running task must wait for a mutex that `owner` holds. */
  contended(task: Task, owner: Task): void;
  /** Simulator only: the running task reaches its periodic timer too late to sleep. Its next period counts from `startNs`. */
  overran(task: Task, startNs: number): void;
  /** Simulator only: the RT API is about to act. Every change of a task from here to `called` is its doing. */
  calling(caller: Task): void;
  called(record: CallRecord): void;
  /** Simulator only: the run is over. */
  finished(): void;
}

export type Observer = Partial<Events>;

const EVENT_NAMES = Object.keys({
  woke: 0, blocked: 0, exited: 0, forked: 0, yielded: 0, changing: 0, changed: 0, charged: 0, chargedRt: 0, picked: 0,
  scheduled: 0, ticked: 0, periodEnded: 0, throttled: 0, elapsed: 0, timerFired: 0, resumed: 0, contended: 0, finished: 0,
  overran: 0, calling: 0, called: 0,
} satisfies Record<keyof Events, 0>) as (keyof Events)[]; // prettier-ignore

type Handler = (subject: unknown, detail: unknown) => void;

/** Calls each in order. V8 can inline a handler that has a call of its own, and cannot inline one from a loop. */
function inTurn(handlers: readonly Handler[]): Handler {
  const [first = (): void => undefined, second, third, fourth] = handlers;
  if (second === undefined) return first;
  const rest = handlers.length > 4 ? inTurn(handlers.slice(4)) : undefined;
  return (subject, detail) => {
    first(subject, detail);
    second(subject, detail);
    third?.(subject, detail);
    fourth?.(subject, detail);
    rest?.(subject, detail);
  };
}

/** One observer that tells all of these, in order. Nobody is called for an event that they do not watch. */
export function broadcast(observers: readonly Observer[]): Events {
  const handlerOf = (name: keyof Events): Handler =>
    inTurn(observers.flatMap((observer) => (observer[name] as Handler | undefined)?.bind(observer) ?? []));
  return Object.fromEntries(EVENT_NAMES.map((name) => [name, handlerOf(name)])) as unknown as Events;
}
