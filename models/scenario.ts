import { IDEAL } from './hardware/ideal.ts';
import type { HardwareProfile } from './hardware/profile.ts';
import { LINUX_2_6_35 } from './kernels/linux-2.6.35.ts';
import type { RtApiSpec } from './rt-api/calls.ts';
import { SECOND } from './time.ts';
import type { SchedulerSettings } from './tunables.ts';
import type { HackbenchSpec } from './workloads/hackbench.ts';
import type { TaskSpec } from './workloads/task-spec.ts';

/** A scheduler on a machine. */
export interface Platform extends SchedulerSettings {
  readonly hardware: HardwareProfile;
}

/** All that a run depends on. */
export interface Scenario extends Platform {
  readonly tasks: readonly TaskSpec[];
  readonly durationNs: number;
  /** `cpu.shares` by path. A group that is only named by a task has 1024. */
  readonly cgroups: ReadonlyMap<string, number>;
  readonly hackbench: HackbenchSpec | null;
  /** Without one, a call of the RT API finds no app approved. */
  readonly rtApi: RtApiSpec | null;
  readonly priorityInheritance: boolean;
  /** Where the root queue and the tasks start: the machine's past. */
  readonly minVruntimeNs: number;
  /** A time at which a throttling period ends, on a kernel that keeps them to a grid from boot. */
  readonly rtPeriodPhaseNs: number;
  /** Whether non-preemptible sections and pauses of the VM are drawn from `seed`, or always take their longest. */
  readonly delays: 'random' | 'longest';
  readonly seed: number;
}

export const DEFAULT_PLATFORM: Platform = { kernel: LINUX_2_6_35, cutRate: 1, hz: 100, sysctl: {}, hardware: IDEAL };

export const DEFAULT_SCENARIO: Scenario = {
  ...DEFAULT_PLATFORM,
  tasks: [],
  durationNs: 10 * SECOND,
  cgroups: new Map(),
  hackbench: null,
  rtApi: null,
  priorityInheritance: false,
  minVruntimeNs: 0,
  rtPeriodPhaseNs: 0,
  // Stryker disable next-line StringLiteral: anything but "longest" is random.
  delays: 'random',
  seed: 0,
};

export function defineScenario(parts: Partial<Scenario>): Scenario {
  return { ...DEFAULT_SCENARIO, ...parts };
}
