import { extendProfile } from '../../models/hardware/index.ts';
import { QEMU } from '../../models/hardware/qemu.ts';
import type { Scenario } from '../../models/scenario.ts';
import { simulate } from '../../models/simulation.ts';
import { toUs } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';

export interface TaskFigures {
  readonly cpuUs: number;
  readonly maxWaitUs: number;
}

export type Figures = ReadonlyMap<string, TaskFigures>;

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
  /** How many runs on the `qemu` profile it took, each at a tick phase of its own. */
  readonly phasesTried: number;
  readonly mismatches: readonly Mismatch[];
}

const CPU_SHARE_OF_DURATION = 0.04;
const SHARE_OF_WAIT = 0.05;
const WAIT_TICKS = 1.1;
const MAX_PHASES = 256;
const MAX_SWEEP_EVENTS = 100_000_000;
/** Steps of the golden ratio cover the tick evenly, wherever the sweep stops. */
const PHASE_STEP = (Math.sqrt(5) - 1) / 2;
const FIGURES = ['cpuUs', 'maxWaitUs'] as const;

/** The scenario on the guest's hardware, with its tick this share of a tick later. */
export function onGuestHardware(scenario: Scenario, shift = 0): Scenario {
  const { tickNs } = tunablesOf(scenario);
  const tickPhaseNs = Math.round(scenario.hardware.timing.tickPhaseNs + shift * tickNs) % tickNs;
  return { ...scenario, hardware: extendProfile(QEMU, { tickPhaseNs }), delays: 'random' };
}

function toleranceUs(scenario: Scenario, figure: keyof TaskFigures, modelUs: number): number {
  if (figure === 'cpuUs') return CPU_SHARE_OF_DURATION * toUs(scenario.durationNs);
  return Math.max(SHARE_OF_WAIT * modelUs, WAIT_TICKS * toUs(tunablesOf(scenario).tickNs));
}

/** A fork that one side never made has had no CPU time and no wait there. */
function mismatchesOf(scenario: Scenario, kernel: Figures, runs: readonly Figures[]): Mismatch[] {
  const names = new Set([...kernel.keys(), ...(runs[0]?.keys() ?? [])]);
  return [...names].flatMap((task) =>
    FIGURES.flatMap((figure): Mismatch[] => {
      const kernelUs = kernel.get(task)?.[figure] ?? 0;
      const values = runs.map((run) => run.get(task)?.[figure] ?? 0);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      const isWithin =
        kernelUs >= least - toleranceUs(scenario, figure, least) &&
        kernelUs <= most + toleranceUs(scenario, figure, most);
      return isWithin ? [] : [{ task, figure, kernelUs, modelUs: [least, most] }];
    }),
  );
}

/**
 * A few microseconds can decide which side of a tick a wake-up falls on, and all that follows. So the model's range is
 * widened, one tick phase at a time, until it holds the kernel's figures or the sweep is spent.
 */
export function compareFigures(scenario: Scenario, model: Figures, kernel: Figures): Comparison {
  const runs = [model];
  let mismatches = mismatchesOf(scenario, kernel, runs);
  const reproduced = mismatches.length === 0;
  for (let events = 0, phase = 0; mismatches.length > 0 && phase < MAX_PHASES && events < MAX_SWEEP_EVENTS; phase++) {
    const { threads, machine } = simulate({ ...onGuestHardware(scenario, phase * PHASE_STEP), seed: phase });
    runs.push(
      new Map(
        [...threads].map(([name, { cpuNs, maxWaitNs }]) => [name, { cpuUs: toUs(cpuNs), maxWaitUs: toUs(maxWaitNs) }]),
      ),
    );
    events += machine.events;
    mismatches = mismatchesOf(scenario, kernel, runs);
  }
  return { reproduced, phasesTried: runs.length - 1, mismatches };
}
