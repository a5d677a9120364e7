import { MAX_NICE, MAX_RT_PRIORITY, MIN_RT_PRIORITY } from '../../models/policy.ts';
import type { Scheduling } from '../../models/workloads/task-spec.ts';

/** A thread as one line shows it. `prio` is the kernel's: -1 deadline, 0 to 99 real-time, 100 to 139 fair. */
export interface ThreadRef {
  readonly pid: number;
  readonly comm: string;
  readonly prio: number;
}

/** Why a thread left the CPU. Only Linux 3.2 and later tell `preempted` (inside the kernel) from `runnable`. */
export type LeavingState = 'runnable' | 'preempted' | 'asleep' | 'dead';

export type EventBody =
  | { readonly kind: 'switch'; readonly prev: ThreadRef; readonly state: LeavingState; readonly next: ThreadRef }
  | {
      /** `waking` is written by the waker, `wakeup` once the thread is queued, `wakeup-new` for a forked child. */
      readonly kind: 'waking' | 'wakeup' | 'wakeup-new';
      readonly thread: ThreadRef;
      readonly targetCpu: number | undefined;
      /** Kernels before 4.3 say whether the thread was really off the queue. */
      readonly success: boolean | undefined;
    }
  | {
      readonly kind: 'charge';
      readonly pid: number;
      readonly comm: string;
      readonly runtimeNs: number;
      /** The digits of an unsigned 64-bit number. Linux 6.8 dropped the field. */
      readonly vruntime: string | undefined;
    }
  | { readonly kind: 'fork'; readonly parentPid: number; readonly childPid: number; readonly childComm: string }
  | { readonly kind: 'exit'; readonly thread: ThreadRef }
  | { readonly kind: 'migrate'; readonly pid: number; readonly toCpu: number }
  /** Priority inheritance gives the thread the priority that it is shown with. */
  | { readonly kind: 'inherit'; readonly thread: ThreadRef }
  | { readonly kind: 'timer'; readonly handler: string }
  | { readonly kind: 'interrupt-entry' | 'interrupt-exit' }
  /** Probes on calls that have no event of their own. docs/conformance.md says how to set them. */
  | { readonly kind: 'yield' | 'place-child' | 'policy-changed' | 'group-changed' }
  /** A probe on each reading of the run queue's clock, in decimal digits. */
  | { readonly kind: 'clock'; readonly reading: string }
  /** Markers that announce the caller's next `policy-changed` or `group-changed`. */
  | {
      readonly kind: 'set-policy';
      readonly pid: number;
      readonly policy: string;
      readonly priority: number;
      readonly setsNice: boolean;
    }
  | { readonly kind: 'set-nice'; readonly pid: number; readonly nice: number }
  | { readonly kind: 'set-group'; readonly pid: number; readonly group: string }
  /** The kernel dropped events of this CPU just before here. */
  | { readonly kind: 'lost' }
  /** A line that could not be read, which may have been any event. */
  | { readonly kind: 'damaged' };

export interface EventContext {
  readonly line: number;
  /** Since the first event of the trace, so that a long uptime costs no precision. */
  readonly timeNs: number;
  readonly cpu: number;
  /** The thread that was on the CPU: 0 for idle, -1 if unknown. */
  readonly pid: number;
  /** The column such as `dNh3`, where the trace has one. */
  readonly flags: string | undefined;
}

export type EventOf<Kind extends EventBody['kind']> = EventBody & { readonly kind: Kind };
export type TraceListener = (event: EventBody, at: EventContext) => void;

/** A CPU's number has at most four digits. */
export const MAX_CPUS = 10_000;
export const IDLE_PID = 0;
export const FIRST_FAIR_PRIO = 100;
export const NICE_0_PRIO = 120;

export const TICK_TIMER = 'tick_sched_timer';

/** Linux 6.7 renamed the tick's handler, and 6.9 did so again. */
export function isTick(handler: string): boolean {
  return handler === TICK_TIMER || handler === 'tick_nohz_highres_handler' || handler === 'tick_nohz_handler';
}

export const SLEEP_TIMER = 'hrtimer_wakeup';
export const RT_PERIOD_TIMER = 'sched_rt_period_timer';

export function needsResched({ flags }: EventContext): boolean {
  return flags !== undefined && /^.[NnB]/.test(flags);
}

/** Undefined without a flags column. */
export function inInterrupt({ flags }: EventContext): boolean | undefined {
  return flags === undefined ? undefined : /^.{2,3}[hHsZz]/.test(flags);
}

/** The kernel's single scale, from a real-time priority or else a nice value. */
export function prioOf(rtPriority: number, nice: number): number {
  return rtPriority > 0 ? MAX_RT_PRIORITY - rtPriority : NICE_0_PRIO + nice;
}

/** A priority shows no policy, so a real-time thread is taken as FIFO, and a deadline thread as the most urgent one. */
export function schedulingOfPrio(prio: number): Scheduling {
  if (prio >= FIRST_FAIR_PRIO) return { policy: 'SCHED_OTHER', priority: Math.min(prio - NICE_0_PRIO, MAX_NICE) };
  return { policy: 'SCHED_FIFO', priority: Math.max(MIN_RT_PRIORITY, MAX_RT_PRIORITY - Math.max(prio, 0)) };
}

/** A vruntime's unsigned 64 bits as the model holds them, counted from an origin. */
export function fromKernel(digits: string, originNs: number): number {
  return Number(BigInt.asIntN(64, BigInt(digits) - BigInt(originNs)));
}

export function toKernel(vruntimeNs: number, originNs: number): string {
  return BigInt.asUintN(64, BigInt(vruntimeNs) + BigInt(originNs)).toString();
}
