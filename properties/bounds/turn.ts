import { periodNs } from '../../models/cfs/slice.ts';
import type { Platform } from '../../models/scenario.ts';
import { tunablesOf } from '../../models/tunables.ts';

/** The longest period, and so the longest slice, with up to this many runnable. */
export function longestPeriodNs(platform: Platform, tasks: number): number {
  const tunables = tunablesOf(platform);
  return Math.max(tunables.latencyNs, tunables.minGranularityNs, periodNs(tunables, tasks));
}

/**
 * How much later than on ideal hardware a reschedule can come, as the scheduler's clock sees it: a context switch, a
 * non-preemptible section, one timer of each task, the ticks meanwhile, and a step of the clock at each end.
 */
export function latenessNs(platform: Platform, tasks: number): number {
  const { contextSwitchNs, maxNonPreemptibleNs, interruptNs, clockResolutionNs } = platform.hardware.timing;
  const { tickNs } = tunablesOf(platform);
  const busyNs = contextSwitchNs + maxNonPreemptibleNs + (tasks + 2) * interruptNs;
  return Math.ceil((busyNs * tickNs) / (tickNs - interruptNs)) + (clockResolutionNs > 1 ? 2 * clockResolutionNs : 0);
}

/** While another task waits, a turn ends at the first tick after its slice. */
export function longestTurnNs(platform: Platform, tasks: number, sliceNs = longestPeriodNs(platform, tasks)): number {
  return sliceNs + tunablesOf(platform).tickNs + latenessNs(platform, tasks);
}
