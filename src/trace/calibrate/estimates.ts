import type { Timing, TimingField } from '../../../models/hardware/profile.ts';
import { midmean } from '../statistics.ts';
import type { Lateness } from './cyclictest.ts';
import { PEERS, type Worker } from './hackbench.ts';
import type { Samples } from './samples.ts';

export interface Estimate {
  readonly valueNs: number;
  readonly note: string;
}

export type Estimates = Partial<Record<TimingField, Estimate | undefined>>;

/** Fewer say more about chance than about the machine. */
const MIN_SAMPLES = 5;
const MIN_CHARGES = 50;

const NO_EVENT = 'no scheduler event shows it';

/** What it would take to learn each figure. */
export const NEEDS: Readonly<Record<TimingField, string>> = {
  tickPhaseNs: 'it differs from run to run',
  clockResolutionNs: 'needs sched_stat_runtime events',
  timerResolutionNs: NO_EVENT,
  timerSlackNs: `${NO_EVENT}; see /proc/PID/timerslack_ns`,
  interruptNs: 'needs timer:hrtimer_expire_entry events, or cyclictest output',
  contextSwitchNs: 'needs timer:hrtimer_expire_entry events, and sleepers that preempt',
  syscallNs: NO_EVENT,
  javaCallNs: NO_EVENT,
  jniCallNs: NO_EVENT,
  idleWakeNs: 'needs timer:hrtimer_expire_entry events, and sleepers that wake both an idle and a busy CPU',
  forkNs: 'needs sched_process_fork events of a thread that forks in a loop',
  exitNs: 'needs sched_process_exit events',
  socketSendNs: 'needs a whole run of hackbench, with sched_process_fork events',
  socketReceiveNs: 'needs a whole run of hackbench, with sched_process_fork events',
  maxNonPreemptibleNs: 'needs a real-time thread that wakes on a busy CPU, as in cyclictest -p 80 under load',
  vmPauseNs: NO_EVENT,
};

function typical(samples: readonly number[], what: string): Estimate | undefined {
  if (samples.length < MIN_SAMPLES) return undefined;
  return { valueNs: Math.round(midmean(samples)), note: `${what}; mid-mean of ${samples.length}` };
}

/** A clock's step is seldom whole nanoseconds (30,517.6 at 32,768 Hz), so a charge may miss a multiple by rounding. */
function clockStep(charges: readonly number[]): Estimate | undefined {
  if (charges.length < MIN_CHARGES) return undefined;
  const lengths = [...new Set(charges)].sort((a, b) => a - b);
  const note = `the step that all of ${charges.length} charges are multiples of`;
  const gaps = lengths.map((length, index) => length - (lengths[index - 1] ?? 0));
  let stepNs = gaps.reduce((least, gap) => (gap > 2 ? Math.min(least, gap) : least), Infinity);
  const fits = lengths.every((length, index) => {
    const steps = Math.round(length / stepNs);
    const previousSteps = Math.max(1, (lengths[index - 1] ?? 0) / stepNs);
    const isNear = steps > 0 && Math.abs(length - steps * stepNs) <= 1 + (2 * steps) / previousSteps;
    stepNs = length / steps;
    return isNear;
  });
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  // Rounding alone would explain any charge with a step of a few nanoseconds.
  return { valueNs: fits && stepNs > 20 ? Math.round(stepNs) : lengths.reduce(divisor), note };
}

function idleWake({ switchFromIdle, switchFromThread }: Samples): Estimate | undefined {
  const fromIdle = typical(switchFromIdle, 'how much longer a switch takes from idle than from a thread');
  const fromThread = typical(switchFromThread, '');
  return fromIdle && fromThread && { ...fromIdle, valueNs: Math.max(0, fromIdle.valueNs - fromThread.valueNs) };
}

export function fromSamples(samples: Samples): Estimates {
  const { maxNs, count } = samples.holdOff;
  const note = `the longest of ${count} waits of a real-time thread behind a fair one; a longer one may exist`;
  const toSwitch = "from a sleeper's wake-up to the switch to it";
  return {
    clockResolutionNs: clockStep(samples.charge),
    interruptNs: typical(samples.interrupt, "from a timer's handler to its wake-up or its tick's charge"),
    contextSwitchNs:
      typical(samples.switchFromThread, toSwitch) ?? typical(samples.switchFromIdle, `${toSwitch}, from idle`),
    idleWakeNs: idleWake(samples),
    forkNs: typical(samples.fork, "from one of a thread's forks to its next"),
    exitNs: typical(samples.exit, 'from sched_process_exit to the last switch'),
    maxNonPreemptibleNs: count >= MIN_SAMPLES ? { valueNs: maxNs, note } : undefined,
  };
}

/** The simulator charges switches, interrupts and the exit by themselves, so they are taken out. */
export function perMessage(workers: readonly Worker[], loops: number, timing: Timing): Estimate | undefined {
  if (workers.length < MIN_SAMPLES) return undefined;
  const ownNs = ({ cpuNs, switches, interrupts }: Worker): number =>
    cpuNs - switches * timing.contextSwitchNs - interrupts * timing.interruptNs - timing.exitNs;
  const totalNs = workers.reduce((sum, worker) => sum + ownNs(worker), 0);
  return {
    valueNs: Math.max(0, Math.round(totalNs / (workers.length * PEERS * loops))),
    note: `the CPU time of ${workers.length} hackbench workers over their ${PEERS * loops} messages each`,
  };
}

/** The best case is an interrupt and a switch. All that the worst case adds is put down to the kernel holding off. */
export function fromCyclictest({ minNs, maxNs, hasFairThread }: Lateness, timing: Timing): Estimates {
  const held = { valueNs: maxNs - minNs, note: "cyclictest's maximum less its minimum; a longer one may exist" };
  return {
    interruptNs: { valueNs: Math.max(0, minNs - timing.contextSwitchNs), note: "cyclictest's minimum less a switch" },
    maxNonPreemptibleNs: hasFairThread ? undefined : held,
  };
}
