import fc, { type Arbitrary } from 'fast-check';
import { extendProfile, HARDWARE } from '../../models/hardware/index.ts';
import type { HardwareProfile } from '../../models/hardware/profile.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import { defineScenario, type Platform, type Scenario } from '../../models/scenario.ts';
import { MS, US } from '../../models/time.ts';
import type { Sysctl } from '../../models/tunables.ts';
import { unlessPinned } from './values.ts';

/** Where the generators look. What is given here is pinned, and the rest is generated. */
export interface Space extends Partial<Platform> {
  /** Applied to each kernel. */
  readonly patch?: (kernel: Kernel) => Kernel;
}

const sysctls: Arbitrary<Sysctl> = fc
  .tuple(
    fc.record(
      {
        sched_latency_ns: fc.integer({ min: 1, max: 24 }).map((ms) => ms * MS),
        sched_min_granularity_ns: fc.integer({ min: 1, max: 40 }).map((tenths) => tenths * 100 * US),
        sched_wakeup_granularity_ns: fc.nat(40).map((tenths) => tenths * 100 * US),
        sched_compat_yield: fc.nat(1),
        sched_child_runs_first: fc.nat(1),
      },
      { requiredKeys: [], noNullPrototype: true },
    ),
    // Short periods, so that a short run meets throttling.
    fc.constantFrom<Sysctl>(
      {},
      { sched_rt_runtime_us: -1 },
      { sched_rt_period_us: 100_000, sched_rt_runtime_us: 80_000 },
      { sched_rt_period_us: 25_000, sched_rt_runtime_us: 10_000 },
    ),
  )
  .map(([fair, realTime]) => ({ ...fair, ...realTime }));

function profiles(pinned: HardwareProfile | undefined): Arbitrary<HardwareProfile> {
  const bases = unlessPinned(pinned, fc.constantFrom(HARDWARE['nexus-one'], HARDWARE.ideal, HARDWARE.qemu));
  return fc
    .tuple(bases, fc.nat(9_999))
    .map(([base, phaseUs]) => (phaseUs === 0 ? base : extendProfile(base, { tickPhaseNs: phaseUs * US })));
}

/** Scenarios with no workload yet. */
export function emptyScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .record({
      kernel: unlessPinned(space.kernel, fc.constantFrom(KERNELS['2.6.35'], KERNELS['6.1'], KERNELS.paper)),
      cutRate: unlessPinned(
        space.cutRate,
        fc.oneof(fc.constantFrom(1, 2, 4, 8, 16, 32), fc.integer({ min: 1, max: 64 })),
      ),
      hz: unlessPinned(space.hz, fc.constantFrom(100, 250, 300, 1000)),
      sysctl: unlessPinned(space.sysctl, fc.oneof(fc.constant({}), sysctls)),
      hardware: profiles(space.hardware),
      // The last is just short of where the queue's origin moves.
      minVruntimeNs: fc.constantFrom(0, 80 * MS, 2 ** 50 - 5 * MS),
      delays: fc.constantFrom('random' as const, 'longest' as const),
      seed: fc.nat(999),
    })
    .map(({ kernel, sysctl, ...rest }) => {
      const known = Object.entries(sysctl).filter(([name]) => name in kernel.sysctl);
      return defineScenario({ ...rest, kernel: space.patch?.(kernel) ?? kernel, sysctl: Object.fromEntries(known) });
    });
}
