export const POLICIES = ['SCHED_OTHER', 'SCHED_BATCH', 'SCHED_IDLE', 'SCHED_FIFO', 'SCHED_RR'] as const;
export type Policy = (typeof POLICIES)[number];

export const MIN_NICE = -20;
export const MAX_NICE = 19;
export const MIN_RT_PRIORITY = 1;
export const MAX_RT_PRIORITY = 99;

export function isRtPolicy(policy: Policy): boolean {
  return policy === 'SCHED_FIFO' || policy === 'SCHED_RR';
}
