import type { Kernel } from './kernels/kernel.ts';
import { SECOND, US } from './time.ts';

/** The sysctls that the model has, each with the range that the kernel accepts. */
export const SYSCTL_RANGES = {
  sched_latency_ns: [100_000, SECOND],
  sched_min_granularity_ns: [100_000, SECOND],
  sched_idle_min_granularity_ns: [100_000, SECOND],
  sched_wakeup_granularity_ns: [0, SECOND],
  sched_child_runs_first: [0, 1],
  sched_compat_yield: [0, 1],
  sched_rt_period_us: [1_000, 2 ** 31 - 1],
  sched_rt_runtime_us: [-1, 2 ** 31 - 2],
  sched_rr_timeslice_ms: [1, 1_000_000],
} as const;

export type SysctlName = keyof typeof SYSCTL_RANGES;
export type Sysctl = Readonly<Partial<Record<SysctlName, number>>>;

/** All that defines a scheduler. */
export interface SchedulerSettings {
  readonly kernel: Kernel;
  readonly cutRate: number;
  readonly hz: number;
  readonly sysctl: Sysctl;
}

export interface Tunables {
  readonly cutRate: number;
  readonly hz: number;
  readonly tickNs: number;
  /** The period in which every runnable entity should get a turn. Default 6 ms. */
  readonly latencyNs: number;
  /** Default 2 ms on 2.6.35, 0.75 ms on 6.1. */
  readonly minGranularityNs: number;
  /** The least slice of a SCHED_IDLE task on 6.1. Default 0.75 ms. */
  readonly idleMinGranularityNs: number;
  /** The lead, before scaling, that a task may keep over a woken one. Default 1 ms. */
  readonly wakeupGranularityNs: number;
  /** How many runnable entities fit in the latency. */
  readonly nrLatency: number;
  readonly childRunsFirst: boolean;
  readonly compatYield: boolean;
  /** Default 1 s. */
  readonly rtPeriodNs: number;
  /** Default 0.95 s; infinite when there is no throttling. */
  readonly rtRuntimeNs: number;
  /** Default 100 ms. */
  readonly rrSliceTicks: number;
}

export function tunablesOf({ kernel, cutRate, hz, sysctl }: SchedulerSettings): Tunables {
  // A sysctl that the kernel does not have cannot be set.
  const value = (name: SysctlName): number => (name in kernel.sysctl ? (sysctl[name] ?? kernel.sysctl[name] ?? 0) : 0);
  const [latencyNs, minGranularityNs] = [value('sched_latency_ns'), value('sched_min_granularity_ns')];
  const [periodUs, runtimeUs] = [value('sched_rt_period_us'), value('sched_rt_runtime_us')];
  return {
    cutRate,
    hz,
    tickNs: Math.round(SECOND / hz),
    latencyNs,
    minGranularityNs,
    idleMinGranularityNs: value('sched_idle_min_granularity_ns'),
    wakeupGranularityNs: value('sched_wakeup_granularity_ns'),
    nrLatency: kernel.nrLatency(latencyNs, minGranularityNs),
    childRunsFirst: value('sched_child_runs_first') === 1,
    compatYield: value('sched_compat_yield') === 1,
    rtPeriodNs: periodUs * US,
    rtRuntimeNs: runtimeUs < 0 || runtimeUs >= periodUs ? Infinity : runtimeUs * US,
    rrSliceTicks: Math.ceil(((value('sched_rr_timeslice_ms') || 100) * hz) / 1000),
  };
}
