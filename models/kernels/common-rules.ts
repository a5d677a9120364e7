import { vruntimeDeltaNs } from '../cfs/accounting.ts';
import { wakingVruntimeNs } from '../cfs/placement.ts';
import { linuxLoadOfNice } from '../cfs/weights.ts';
import { RT_API_RULES } from '../rt-api/rules.ts';
import type { Task } from '../task.ts';
import { MS } from '../time.ts';
import type { KernelRules } from './kernel.ts';

export const COMMON_SYSCTL = {
  sched_latency_ns: 6 * MS,
  sched_wakeup_granularity_ns: MS,
  sched_child_runs_first: 0,
  sched_rt_period_us: 1_000_000,
  sched_rt_runtime_us: 950_000,
};

/** What did not change between 2.6.35 and 6.1. */
export const COMMON_RULES = {
  loadOfNice: linuxLoadOfNice,
  vruntimeDeltaNs,
  wakingVruntimeNs,
  pickNextRt: (queue) => queue.first as Task,
  checkPreemptRt: (current, woken) => woken.priority > current.priority,
  exceedsRtRuntime: (usedNs, tunables) => usedNs > tunables.rtRuntimeNs,
  rtApi: RT_API_RULES,
} satisfies Partial<KernelRules>;
