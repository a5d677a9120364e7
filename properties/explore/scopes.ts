import { IDEAL } from '../../models/hardware/ideal.ts';
import type { Platform } from '../../models/scenario.ts';
import { MS, US } from '../../models/time.ts';
import type { Scheduling } from '../../models/workloads/task-spec.ts';

/** A few tasks, asleep and level at first, and what they may do. Each may always wake and block. */
export interface Scope {
  readonly name: string;
  readonly description: string;
  readonly platform: Platform;
  readonly tasks: readonly ScopeTask[];
  readonly yields: boolean;
  /** Time passes in this many equal steps a tick, and all else happens between steps. */
  readonly stepsPerTick: number;
  /** Whether its vruntimes keep to a grid, so that it has finitely many states once they are normalised. */
  readonly isFinite: boolean;
}

export interface ScopeTask extends Scheduling {
  readonly name: string;
  /** A real-time priority that the running task may give it, and take back. */
  readonly promotedTo?: number;
}

const fair = (name: string, priority: number): ScopeTask => ({ name, policy: 'SCHED_OTHER', priority });
const fifo = (name: string, priority: number): ScopeTask => ({ name, policy: 'SCHED_FIFO', priority });

/**
 * With most weights, vruntimes drift through millions of distances from each other. Here a tick's gain at one weight is
 * exactly twice that at the other (on the paper's kernel, 11 to 10), and the sleeper credit is on the same grid.
 */
function grid({ kernel }: Platform): { platform: Platform; heavy: number; light: number } {
  const isPaper = kernel.base === 'paper';
  const [hz, cutRate, latencyNs, wakeupNs] = isPaper ? [1000, 1, MS, 500 * US] : [100, 40, 2 * 7_111_111, 260 * US];
  const sysctl = {
    sched_latency_ns: latencyNs,
    sched_min_granularity_ns: Math.ceil(latencyNs / 3),
    sched_wakeup_granularity_ns: wakeupNs,
    sched_rt_runtime_us: -1,
  };
  return {
    platform: { kernel, hz, cutRate, sysctl, hardware: IDEAL },
    heavy: isPaper ? 0 : 15,
    light: isPaper ? 1 : 18,
  };
}

export function scopesOf(given: Platform): Scope[] {
  const { platform, heavy, light } = grid(given);
  const onGrid = { platform, yields: true, stepsPerTick: 1, isFinite: true };
  const settings = `nice ${heavy} and ${light} at cut-rate ${platform.cutRate}`;
  const three = [fair('a', heavy), fair('b', heavy), fair('c', light)];
  // The finer grid of the paper's kernel has about 15 times the states.
  const isCoarse = given.kernel.base !== 'paper';
  // On 2.6.35, two tasks that change class can push their vruntimes ever further apart, so there is no fixed point.
  const allChange = given.kernel.rebasesOnFreshMinimum;
  const throttling = { sched_rt_period_us: 40_000, sched_rt_runtime_us: 20_000 };
  return [
    {
      ...onGrid,
      name: 'interleavings-mixed',
      description: `3 tasks, ${settings}: wake, block, tick, yield, and ${allChange ? 'each' : 'one'} may change class`,
      tasks: three.map((task, index) => (allChange || index === 0 ? { ...task, promotedTo: 1 + (index % 2) } : task)),
    },
    {
      ...onGrid,
      name: 'interleavings-throttled',
      description: '3 real-time tasks and a fair one, throttled to 2 ticks in 4: wake, block, tick, yield',
      platform: { ...platform, hz: 100, sysctl: throttling },
      tasks: [fifo('a', 2), fifo('b', 1), fifo('c', 1), fair('d', 0)],
    },
    {
      ...onGrid,
      name: 'interleavings-fair',
      description: `${isCoarse ? 4 : 3} tasks, ${settings}: wake, block, tick`,
      tasks: isCoarse ? [...three, fair('d', light)] : three,
      yields: false,
    },
    {
      name: 'interleavings-as-configured',
      description: '3 tasks, nice -20, 0 and 5, on your settings: all of the moves, at ticks and halfway between',
      platform: { ...given, hardware: IDEAL },
      tasks: [fair('a', -20), { ...fair('b', 0), promotedTo: 1 }, { ...fair('c', 5), promotedTo: 2 }],
      yields: true,
      stepsPerTick: 2,
      isFinite: false,
    },
  ];
}
