import type { Entity } from '../cfs/entity.ts';
import type { FairQueue } from '../cfs/fair-queue.ts';
import type { Load } from '../cfs/weights.ts';
import type { RtQueue } from '../rt/rt-queue.ts';
import type { RtApiRules } from '../rt-api/rules.ts';
import type { RunQueue } from '../run-queue.ts';
import type { Task } from '../task.ts';
import type { Sysctl, Tunables } from '../tunables.ts';

export const KERNEL_NAMES = ['paper', '2.6.35', '6.1'] as const;
export type KernelName = (typeof KERNEL_NAMES)[number];

/** The rules of a scheduler. A seeded fault, or a user's own patch, replaces some of them. */
export interface KernelRules {
  /** The sysctls that this kernel has, with their defaults. */
  readonly sysctl: Sysctl;
  readonly nrLatency: (latencyNs: number, minGranularityNs: number) => number;

  readonly loadOfNice: (nice: number) => Load;
  /** The inverse of a weight that is not in the table: a queue's load, or a group's shares. */
  readonly invert: (weight: number) => number;
  /** `deltaNs * weight * inverseWeight / 2^32`, rounded as this kernel does. */
  readonly scale: (deltaNs: number, weight: number, inverseWeight: number) => number;

  /** What a charge adds to the vruntime. */
  readonly vruntimeDeltaNs: (queue: FairQueue, entity: Entity, deltaNs: number) => number;
  readonly updateMinVruntime: (queue: FairQueue) => void;
  readonly sleeperCreditNs: (queue: FairQueue, entity: Entity) => number;
  readonly wakingVruntimeNs: (queue: FairQueue, entity: Entity) => number;
  readonly sliceNs: (queue: FairQueue, entity: Entity) => number;
  /** Whether a tick ends the turn. It is asked only with two or more runnable. */
  readonly checkPreemptTick: (queue: FairQueue, curr: Entity) => boolean;
  /** Whether a woken task, of any class, preempts a fair one. It marks the buddies too. */
  readonly checkPreemptWakeup: (rq: RunQueue, current: Task, woken: Task) => boolean;
  /** One level of a pick. `curr` is the running entity, if it has not been put back in the timeline. */
  readonly pickNextEntity: (queue: FairQueue, curr: Entity | null) => Entity;
  readonly clearBuddies: (entity: Entity) => void;
  readonly yieldTask: (rq: RunQueue, task: Task) => void;

  /** A whole reschedule, over all classes. */
  readonly pickNextTask: (rq: RunQueue, previous: Task | null) => Task | null;
  readonly pickNextRt: (queue: RtQueue) => Task;
  /** Whether a woken task, of any class, preempts a real-time one. */
  readonly checkPreemptRt: (current: Task, woken: Task) => boolean;
  readonly exceedsRtRuntime: (usedNs: number, tunables: Tunables) => boolean;
  readonly firstRrSliceTicks: (tunables: Tunables) => number;

  /** When a task sleeps, what is left of its group becomes the next buddy. */
  readonly favoursGroupOfSleeper: boolean;
  /** A moving task is re-based on a `min_vruntime` that is charged up to now and that still counts the task itself. */
  readonly rebasesOnFreshMinimum: boolean;
  /** A sleeper's vruntime is made relative when it leaves the class or its group, and absolute when it joins. */
  readonly rebasesSleepers: boolean;
  /** A change of class makes the running task current before it is queued, and leaves the buddy marks alone. */
  readonly setsNextBeforeEnqueue: boolean;
  /** `sched_setscheduler` disturbs nothing that it does not change. */
  readonly skipsIdleChanges: boolean;
  /** A running task whose nice value changes stays current, and keeps its slice. */
  readonly renicesInPlace: boolean;
  readonly reschedulesOnGroupMove: boolean;
  /** Time that a fair task runs on an inherited priority counts against the real-time budget. */
  readonly chargesInheritedRt: boolean;
  /** Throttling periods keep to a grid from boot, rather than starting with the first real-time task. */
  readonly alignsRtPeriods: boolean;
  readonly forkInheritsRrSlice: boolean;
  /** Without privilege, a task may leave SCHED_IDLE if its RLIMIT_NICE covers its nice value. */
  readonly letsOwnerLeaveIdle: boolean;
  readonly rtApi: RtApiRules;
  /** How many 100-byte messages fill a socket's default send buffer. */
  readonly socketCapacity: number;
}

export interface Kernel extends KernelRules {
  readonly name: string;
  /** The built-in kernel that it is, or that it changes. */
  readonly base: KernelName;
}
