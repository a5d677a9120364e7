import type { KernelRules } from '../kernels/kernel.ts';
import { isRtPolicy, MAX_NICE, MAX_RT_PRIORITY, MIN_NICE, MIN_RT_PRIORITY, type Policy } from '../policy.ts';
import type { TaskAttributes } from '../task.ts';

/** The system-call layer: which calls of `sched_setscheduler` and `setpriority` the kernel lets through. */
export type Errno = 'EINVAL' | 'EPERM' | 'EACCES' | 'ESRCH';

export interface Target extends TaskAttributes {
  readonly resetsOnFork: boolean;
  readonly hasExited: boolean;
}

/** Who calls, as seen from one target. The limits are the target's own. */
export interface Credentials {
  /** CAP_SYS_NICE. */
  readonly isPrivileged: boolean;
  readonly ownsTarget: boolean;
  readonly rtPrioLimit: number;
  /** RLIMIT_NICE: a nice value may be lowered as far as 20 less this. */
  readonly niceLimit: number;
}

export interface SchedulerRequest {
  readonly policy: Policy;
  readonly rtPriority: number;
  readonly resetsOnFork: boolean;
}

function allowsNice({ niceLimit }: Credentials, nice: number): boolean {
  return nice >= 20 - niceLimit;
}

export function setSchedulerError(
  kernel: Pick<KernelRules, 'letsOwnerLeaveIdle'>,
  credentials: Credentials,
  target: Target,
  { policy, rtPriority, resetsOnFork }: SchedulerRequest,
): Errno | null {
  if (target.hasExited) return 'ESRCH';
  const isRealTime = isRtPolicy(policy);
  if (isRealTime ? rtPriority < MIN_RT_PRIORITY || rtPriority > MAX_RT_PRIORITY : rtPriority !== 0) return 'EINVAL';
  if (credentials.isPrivileged) return null;
  const { rtPrioLimit, ownsTarget } = credentials;
  const entersPolicy = isRealTime && policy !== target.policy && rtPrioLimit === 0;
  const passesLimit = rtPriority > Math.max(target.rtPriority, rtPrioLimit);
  const mayLeaveIdle = kernel.letsOwnerLeaveIdle && allowsNice(credentials, target.nice);
  const leavesIdle = target.policy === 'SCHED_IDLE' && policy !== 'SCHED_IDLE' && !mayLeaveIdle;
  const clearsReset = target.resetsOnFork && !resetsOnFork;
  return entersPolicy || passesLimit || leavesIdle || clearsReset || !ownsTarget ? 'EPERM' : null;
}

/** `setpriority` takes any number, and brings it into range. */
export function clampNice(nice: number): number {
  return Math.min(MAX_NICE, Math.max(MIN_NICE, nice));
}

export function setPriorityError(credentials: Credentials, target: Target, nice: number): Errno | null {
  if (target.hasExited) return 'ESRCH';
  if (credentials.isPrivileged) return null;
  if (!credentials.ownsTarget) return 'EPERM';
  return clampNice(nice) < target.nice && !allowsNice(credentials, clampNice(nice)) ? 'EACCES' : null;
}
