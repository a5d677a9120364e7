import type { Timing } from '../hardware/profile.ts';
import type { Tunables } from '../tunables.ts';
import type { Budget } from './calls.ts';

/** A source of real-time work. Without a budget it may take any amount. */
export interface Load {
  readonly name: string;
  readonly priority: number;
  /** The highest priority at which any of its work runs: a service that it shares may be promoted above it. */
  readonly ceiling: number;
  readonly budget?: Budget;
  readonly services: number;
  /** Whether it or a service runs in a VM. */
  readonly isJava: boolean;
}

export type BudgetedLoad = Load & { readonly budget: Budget };

export interface Setting {
  readonly timing: Timing;
  readonly tunables: Tunables;
  /** How many threads can set timers. */
  readonly threads: number;
}

/** Work that comes at most once a period, up to `jitterNs` late. */
interface Arrivals {
  readonly costNs: number;
  readonly periodNs: number;
  readonly jitterNs: number;
}

/** The iteration climbs by at least one job a step. One that has not settled by then gets no guarantee. */
const MOST_STEPS = 100_000;

export const hasBudget = (load: Load): load is BudgetedLoad => load.budget !== undefined;

function workInNs(windowNs: number, sources: readonly Arrivals[]): number {
  return sources.reduce((sum, each) => sum + Math.ceil((windowNs + each.jitterNs) / each.periodNs) * each.costNs, 0);
}

/**
 * A job, with its timer, its switches, a pause of the VM and one round trip to each service. Its blocking counts as
 * work, because the holder of the lock may run on the job's priority.
 */
function jobCostNs({ budget, services, isJava }: BudgetedLoad, timing: Timing): number {
  const { interruptNs, contextSwitchNs, syscallNs, vmPauseNs } = timing;
  const handOverNs = 2 * contextSwitchNs + 4 * syscallNs;
  return budget.costNs + budget.blockingNs + interruptNs + (1 + services) * handOverNs + (isJava ? vmPauseNs : 0);
}

/** While urgent work runs, each other thread can have one timer fire, or finish one call of the API. */
function strayWorkNs({ timing, threads }: Setting): number {
  return threads * (timing.interruptNs + 2 * timing.syscallNs + timing.contextSwitchNs);
}

/** The tick, and the timer that ends a throttling period. */
function interrupts({ timing, tunables }: Setting): Arrivals[] {
  return [tunables.tickNs, tunables.rtPeriodNs].map((periodNs) => ({
    costNs: timing.interruptNs,
    periodNs,
    jitterNs: 0,
  }));
}

/** Whether the class can use up its runtime. A charge comes up to a tick late, so a period can be billed for more. */
export function mayBeThrottled(loads: readonly Load[], setting: Setting): boolean {
  const { rtRuntimeNs, rtPeriodNs, tickNs } = setting.tunables;
  if (rtRuntimeNs === Infinity) return false;
  if (!loads.every(hasBudget)) return true;
  const roundingNs = setting.timing.clockResolutionNs - 1;
  const jobs = loads.map((load) => ({
    costNs: jobCostNs(load, setting.timing) + strayWorkNs(setting) + 2 * (1 + load.services) * roundingNs,
    periodNs: load.budget.periodNs,
    jitterNs: load.budget.deadlineNs,
  }));
  return workInNs(rtPeriodNs + tickNs, [...jobs, ...interrupts(setting)]) > rtRuntimeNs;
}

/**
 * The longest time from the moment that a job is due to its end, or null if that may pass its deadline. It is the least
 * fixed point of: own cost + blocking + all that arrives meanwhile at its priority or above.
 */
export function responseNs(app: BudgetedLoad, others: readonly Load[], setting: Setting): number | null {
  const { timing, tunables } = setting;
  const rivals = others.filter(({ ceiling }) => ceiling >= app.priority);
  if (!rivals.every(hasBudget)) return null;
  const sources = [...interrupts(setting), ...rivals.map((rival) => arrivalsOf(rival, timing))];
  const takeOverNs = timing.idleWakeNs + timing.maxNonPreemptibleNs + strayWorkNs(setting);
  if (mayBeThrottled([app, ...others], setting)) {
    // An overrun of up to a tick is taken from the next period, and each pause ends with another take-over.
    const pauseNs = tunables.rtPeriodNs - tunables.rtRuntimeNs + tunables.tickNs + takeOverNs;
    sources.push({ costNs: pauseNs, periodNs: tunables.rtPeriodNs, jitterNs: 0 });
  }
  const ownNs = jobCostNs(app, timing) + takeOverNs;
  let busyNs = ownNs;
  for (let step = 0; step < MOST_STEPS && timing.timerResolutionNs + busyNs <= app.budget.deadlineNs; step++) {
    const nextNs = ownNs + workInNs(busyNs, sources);
    if (nextNs === busyNs) return timing.timerResolutionNs + busyNs;
    busyNs = nextNs;
  }
  return null;
}

/** A rival that blocks, or that does part of its work at a lower priority, can put the rest off until its deadline. */
function arrivalsOf(rival: BudgetedLoad, timing: Timing): Arrivals {
  const { periodNs, deadlineNs, blockingNs } = rival.budget;
  const defers = blockingNs > 0 || rival.ceiling > rival.priority;
  return { costNs: jobCostNs(rival, timing), periodNs, jitterNs: defers ? deadlineNs : timing.timerResolutionNs };
}
