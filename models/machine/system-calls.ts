import { setNice, setScheduler } from '../change-task.ts';
import { isRtPolicy, type Policy } from '../policy.ts';
import type { Machine } from './machine.ts';
import { passOnPriority } from './sync.ts';
import type { Routine, Thread } from './thread.ts';

/** `sched_setscheduler`, and for a fair policy with a priority, `setpriority` after it. */
export function* applyScheduling(machine: Machine, target: Thread, policy: Policy, priority?: number): Routine {
  yield machine.timing.syscallNs;
  if (target.hasExited) return;
  setScheduler(machine.rq, target, policy, isRtPolicy(policy) ? (priority ?? 1) : 0);
  passOnPriority(machine, target);
  if (isRtPolicy(policy) || priority === undefined) return;
  yield machine.timing.syscallNs;
  if (!target.hasExited) setNice(machine.rq, target, priority);
}
