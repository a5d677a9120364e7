import { extendProfile } from '../../models/hardware/index.ts';
import { QEMU } from '../../models/hardware/qemu.ts';
import { Random } from '../../models/random.ts';
import type { Scenario } from '../../models/scenario.ts';
import { simulate } from '../../models/simulation.ts';
import { toUs, US } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';
import type { TaskSpec } from '../../models/workloads/task-spec.ts';

export interface TaskFigures {
  readonly cpuUs: number;
  readonly maxWaitUs: number;
}

type Figures = Readonly<Record<string, TaskFigures>>;

/** One figure of the kernel's, beside the least and the most that the model gave. */
export interface Mismatch {
  readonly task: string;
  readonly figure: keyof TaskFigures;
  readonly kernelUs: number;
  readonly modelUs: readonly [least: number, most: number];
}

export interface Comparison {
  /** Whether every figure is within the tolerance of the scenario's own run, with no sweep. */
  readonly reproduced: boolean;
  /** The tasks with a figure that is not. */
  readonly unreproduced: readonly string[];
  /** How many more runs it took, each with a tick phase and costs that the guest could have. */
  readonly sweepRuns: number;
  readonly mismatches: readonly Mismatch[];
}

const CPU_SHARE_OF_DURATION = 0.04;
const SHARE_OF_WAIT = 0.05;
const WAIT_TICKS = 1.1;
const MAX_SWEEP_RUNS = 4096;
const MAX_SWEEP_EVENTS = 50_000_000;
const FIGURES = ['cpuUs', 'maxWaitUs'] as const;

/** The guest's costs in microseconds, least and most. They depend on the player, and on how many lines a call traces. */
const GUEST_COSTS_US = {
  interruptNs: [4, 24],
  contextSwitchNs: [2, 12],
  syscallNs: [0.5, 24],
  forkNs: [40, 240],
  exitNs: [10, 160],
} as const;

/**
 * The scenario on the `qemu` profile, with its own tick phase. That profile's non-preemptible sections are hackbench's:
 * a player spins in user space, and gives way at once.
 */
export function onGuestHardware(scenario: Scenario): Scenario {
  const { tickPhaseNs } = scenario.hardware.timing;
  const sections = !scenario.hackbench?.groups && { maxNonPreemptibleNs: 0 };
  return { ...scenario, hardware: extendProfile(QEMU, { tickPhaseNs, ...sections }), delays: 'random' };
}

/** Every other run is as the guest's was: at the scenario's tick phase, and among the kernel's own threads. */
function variation(scenario: Scenario, bystanders: readonly TaskSpec[], seed: number): Scenario {
  const guest = onGuestHardware(scenario);
  const random = new Random(seed);
  const costs = Object.entries(GUEST_COSTS_US).map(([cost, [least, most]]) => [
    cost,
    random.magnitude(least * US, most * US),
  ]);
  const isAsRecorded = seed % 2 === 0;
  const tasks = isAsRecorded ? [...scenario.tasks, ...bystanders] : scenario.tasks;
  const phase = !isAsRecorded && { tickPhaseNs: random.integer(0, tunablesOf(scenario).tickNs - 1) };
  return { ...guest, tasks, seed, hardware: extendProfile(guest.hardware, { ...Object.fromEntries(costs), ...phase }) };
}

function toleranceUs(scenario: Scenario, figure: keyof TaskFigures, modelUs: number): number {
  if (figure === 'cpuUs') return CPU_SHARE_OF_DURATION * toUs(scenario.durationNs);
  return Math.max(SHARE_OF_WAIT * modelUs, WAIT_TICKS * toUs(tunablesOf(scenario).tickNs));
}

function isOutside(scenario: Scenario, { figure, kernelUs, modelUs: [least, most] }: Mismatch): boolean {
  return (
    kernelUs < least - toleranceUs(scenario, figure, least) || kernelUs > most + toleranceUs(scenario, figure, most)
  );
}

/**
 * A few microseconds can decide which side of a tick a wake-up falls on, and all that follows. So the model's range is
 * widened, one run at a time, until it holds the kernel's figures or the sweep is spent.
 */
export function compareFigures(
  scenario: Scenario,
  modelTasks: Figures,
  kernelTasks: Figures,
  bystanders: readonly TaskSpec[] = [],
  maxSweepRuns = MAX_SWEEP_RUNS,
): Comparison {
  const [model, kernel] = [new Map(Object.entries(modelTasks)), new Map(Object.entries(kernelTasks))];
  // A fork that one side never made has had no CPU time and no wait there.
  const pairs = [...new Set([...kernel.keys(), ...model.keys()])].flatMap((task) =>
    FIGURES.map((figure): Mismatch => {
      const modelUs = model.get(task)?.[figure] ?? 0;
      return { task, figure, kernelUs: kernel.get(task)?.[figure] ?? 0, modelUs: [modelUs, modelUs] };
    }),
  );
  let mismatches = pairs.filter((pair) => isOutside(scenario, pair));
  const unreproduced = [...new Set(mismatches.map(({ task }) => task))];
  let [sweepRuns, events] = [0, 0];
  while (mismatches.length > 0 && sweepRuns < maxSweepRuns && events < MAX_SWEEP_EVENTS) {
    const { threads, machine } = simulate(variation(scenario, bystanders, sweepRuns++));
    const widened = mismatches.map((mismatch): Mismatch => {
      const { cpuNs = 0, maxWaitNs = 0 } = threads.get(mismatch.task) ?? {};
      const valueUs = toUs(mismatch.figure === 'cpuUs' ? cpuNs : maxWaitNs);
      return { ...mismatch, modelUs: [Math.min(valueUs, ...mismatch.modelUs), Math.max(valueUs, ...mismatch.modelUs)] };
    });
    mismatches = widened.filter((mismatch) => isOutside(scenario, mismatch));
    events += machine.events;
  }
  return { reproduced: unreproduced.length === 0, unreproduced, sweepRuns, mismatches };
}
