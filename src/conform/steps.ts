import type { Policy } from '../../models/policy.ts';
import type { EventContext, EventOf, ThreadRef } from '../trace/events.ts';

/** A `sched_stat_runtime` line. Its length drives the model's clock, and its vruntime is what the model must predict. */
export type Charge = EventOf<'charge'> & { readonly at: EventContext };

export type Change =
  | { readonly to: 'policy'; readonly policy: Policy; readonly rtPriority: number; readonly nice: number | undefined }
  | { readonly to: 'nice'; readonly nice: number }
  | { readonly to: 'inherited'; readonly prio: number }
  | { readonly to: 'group'; readonly path: string };

/** What the outside world asks of the scheduler. `isTimed` is false where the trace leaves the moment open. */
export type Action =
  | EventOf<'switch'>
  | { readonly kind: 'tick' | 'period-end' | 'yield' }
  | { readonly kind: 'wake'; readonly thread: ThreadRef; readonly isNew: boolean; readonly wasQueued: boolean }
  | { readonly kind: 'fork'; readonly parentPid: number; readonly childPid: number; readonly isTimed: boolean }
  | { readonly kind: 'change'; readonly pid: number; readonly change: Change; readonly isTimed: boolean }
  /** A change that was announced and reached no probe. That is so if it only stores a value for a real-time task. */
  | { readonly kind: 'store'; readonly pid: number; readonly change: Change }
  /** From here on, the thread's next change may already have happened. */
  | { readonly kind: 'may-change'; readonly pid: number }
  /** A charge that no traced operation explains. */
  | { readonly kind: 'charge' }
  /** A line that changes nothing, but whose flags or time can show that a reschedule is over. */
  | { readonly kind: 'other' };

/** One operation of the kernel, with the charge that it made. */
export type Step = Action & {
  readonly at: EventContext;
  /** Its first line, written before it had any effect. An inferred step has none. */
  first: EventContext | undefined;
  charge: Charge | undefined;
  /** The clock, as the time since the running task's last charge, where a probe gives it. */
  readonly unchargedNs?: number | undefined;
};

export type StepOf<Kind extends Step['kind']> = Step & { readonly kind: Kind };

export function inferred(action: Action, at: EventContext): Step {
  return { ...action, at, first: undefined, charge: undefined };
}

/** The threads that a step shows with their priority. */
export function sightings(step: Step): ThreadRef[] {
  if (step.kind === 'switch') return [step.prev, step.next];
  return step.kind === 'wake' ? [step.thread] : [];
}

export function isSleep(step: Step): boolean {
  return step.kind === 'switch' && (step.state === 'asleep' || step.state === 'dead');
}

/** Whether the trace itself tells of a change of policy or group, as it does with probes. */
export function isMarked(step: Step): boolean {
  return step.kind === 'store' || (step.kind === 'change' && step.change.to !== 'inherited');
}

/** Puts each extra step before the step with its index. */
export function withInserted(steps: readonly Step[], extras: readonly (readonly [number, Step])[]): Step[] {
  const before = new Map<number, Step[]>();
  for (const [index, step] of extras) before.set(index, [...(before.get(index) ?? []), step]);
  return steps.flatMap((step, index) => [...(before.get(index) ?? []), step]);
}
