import type { Place } from '../input-error.ts';
import { isRtPolicy, type Policy } from '../policy.ts';
import type { Call } from '../rt-api/calls.ts';
import type { TaskAttributes } from '../task.ts';

/** As in rt-app, `priority` is the real-time priority under a real-time policy, and otherwise the nice value. */
export interface Scheduling {
  readonly policy: Policy;
  readonly priority: number;
}

/** One of rt-app's events, or one that is added to them. */
export type Step = { readonly place?: Place } & (
  | { readonly kind: 'run' | 'runtime' | 'sleep'; readonly lengthNs: number }
  | { readonly kind: 'timer'; readonly ref: string; readonly periodNs: number; readonly isAbsolute: boolean }
  | { readonly kind: 'yield' }
  | { readonly kind: 'lock' | 'unlock' | 'signal' | 'broad' | 'barrier' | 'suspend' | 'resume'; readonly ref: string }
  | { readonly kind: 'sem_post' | 'sem_wait'; readonly ref: string }
  | { readonly kind: 'wait' | 'sync'; readonly ref: string; readonly mutex: string }
  | { readonly kind: 'fork'; readonly task: string }
  /** Without a priority, a fair policy leaves the nice value alone. */
  | { readonly kind: 'setscheduler'; readonly task: string; readonly policy: Policy; readonly priority?: number }
  | ({ readonly kind: 'rtapi' } & Call)
  /** Writes a block to a sound card that holds `buffers` of them. */
  | { readonly kind: 'sound'; readonly blockNs: number; readonly buffers: number }
);

export const FOREVER = Infinity;

export interface Phase {
  readonly name: string;
  readonly loop: number;
  readonly steps: readonly Step[];
  /** What the task changes about itself as it enters the phase. */
  readonly scheduling?: Scheduling;
  readonly group?: string;
}

export interface TaskSpec extends Scheduling {
  readonly name: string;
  readonly place?: Place;
  /** How many exist at time zero. With 0 it is only a pattern for `fork`. */
  readonly instances: number;
  readonly group: string;
  readonly delayNs: number;
  /** A thread in a JVM, which a pause of the VM can delay after a sleep. */
  readonly isJava: boolean;
  readonly loop: number;
  readonly phases: readonly Phase[];
}

/** A task that repeats its steps for ever, at nice 0, unless `parts` says otherwise. */
export function defineTask(name: string, steps: readonly Step[], parts: Partial<TaskSpec> = {}): TaskSpec {
  const phases = [{ name: 'main', loop: 1, steps }];
  const defaults = { instances: 1, group: '/', delayNs: 0, isJava: false, loop: FOREVER, phases };
  return { name, policy: 'SCHED_OTHER', priority: 0, ...defaults, ...parts };
}

/** The phases of a task that takes some steps once, and then repeats others for ever. */
export function afterSetUp(setUp: readonly Step[], steps: readonly Step[]): Pick<TaskSpec, 'phases'> {
  const phases = [
    { name: 'set-up', loop: 1, steps: setUp },
    { name: 'main', loop: FOREVER, steps },
  ];
  return { phases: phases.filter((phase) => phase.steps.length > 0) };
}

export const run = (lengthNs: number): Step => ({ kind: 'run', lengthNs });
export const sleep = (lengthNs: number): Step => ({ kind: 'sleep', lengthNs });

export function stepsOf(task: TaskSpec): Step[] {
  return task.phases.flatMap((phase) => phase.steps);
}

export function instanceNames({ name, instances }: TaskSpec): string[] {
  return instances === 1 ? [name] : Array.from({ length: instances }, (_, index) => `${name}-${index}`);
}

export function attributesOf({ policy, priority }: Scheduling): TaskAttributes {
  return isRtPolicy(policy) ? { policy, nice: 0, rtPriority: priority } : { policy, nice: priority, rtPriority: 0 };
}
