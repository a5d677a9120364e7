import type { Policy } from '../../models/policy.ts';
import { byName } from '../../models/workloads/resources.ts';
import { instanceNames, type Phase, type TaskSpec } from '../../models/workloads/task-spec.ts';

/** The kernel's numbers. */
export const POLICY_NUMBERS: Readonly<Record<Policy, number>> = {
  SCHED_OTHER: 0,
  SCHED_FIFO: 1,
  SCHED_RR: 2,
  SCHED_BATCH: 3,
  SCHED_IDLE: 5,
};

/** A thread that exists before time zero. */
export interface Role {
  readonly name: string;
  readonly task: TaskSpec;
}

/** A program in the guest, with its input, and the threads that it makes, in order. */
export interface Player {
  readonly program: 'rt-app' | 'player';
  readonly file: string;
  readonly script: string;
  readonly roles: readonly Role[];
}

export function rolesOf(tasks: readonly TaskSpec[]): Role[] {
  return tasks.flatMap((task) => instanceNames(task).map((name) => ({ name, task })));
}

export function playedPhases(task: TaskSpec): Phase[] {
  return task.phases.filter(({ loop, steps }) => loop > 0 && steps.length > 0);
}

/** Numbers names as they come, and notes them in `names`. */
export function numberer(names: string[] = []): (name: string) => number {
  return byName((name) => names.push(name) - 1);
}

/** rt-app and our player both read -1 as for ever. */
export function loopCount(loop: number): number {
  return Number.isFinite(loop) ? loop : -1;
}

/** In rt-app each thread has a timer of its own under such a name. */
export function isOwnTimer(ref: string): boolean {
  return ref.startsWith('unique');
}

/** A list as the guest's programs read it: its length, then its items. */
export function counted(items: readonly (string | number)[]): (string | number)[] {
  return [items.length, ...items];
}
