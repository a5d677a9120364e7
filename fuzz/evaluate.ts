import { InputError } from '../models/input-error.ts';
import type { Machine } from '../models/machine/machine.ts';
import type { Thread } from '../models/machine/thread.ts';
import { broadcast } from '../models/observer.ts';
import { Simulation } from '../models/simulation.ts';
import { US } from '../models/time.ts';
import { WaitProbe } from './anatomy.ts';
import { type Candidate, scenarioOf } from './candidate.ts';
import { type Cause, Diagnosis } from './cause.ts';
import { waitsForEver } from './recurrence.ts';
import type { Target } from './target.ts';

/** A candidate with what came of it. */
export interface Trial {
  readonly candidate: Candidate;
  readonly waitNs: number;
  readonly endNs: number;
  /** The machine came back to an earlier state with the victim still waiting. */
  readonly isEndless: boolean;
  readonly cause: Cause;
  /** The kind of scheduler state that it reached. The corpus keeps the best of each kind. */
  readonly cell: string;
  /** How costly it is to run: events for each tick. */
  readonly busyness: number;
}

/** Orders trials by how bad their waits are. */
export function scoreOf({ waitNs, isEndless }: Pick<Trial, 'waitNs' | 'isEndless'>): number {
  return isEndless ? Number.MAX_SAFE_INTEGER : waitNs;
}

/** What the search climbs: the score, less a little for being busy. Of two that wait alike, the quicker gets more tries. */
export function worthOf(trial: Trial): number {
  return scoreOf(trial) / (1 + trial.busyness / 300);
}

/** The places in the corpus that a trial competes for: the worthiest of its cell, and the longest of its cause. */
export function claimsOf(trial: Trial): [place: string, merit: number][] {
  return [
    [trial.cell, worthOf(trial)],
    [trial.cause, scoreOf(trial)],
  ];
}

export function evaluate(target: Target, candidate: Candidate): Trial {
  const setupNs = candidate.setupUs * US;
  const { machine, threads } = new Simulation(scenarioOf(target, candidate, setupNs + target.horizonNs));
  const [victim, ...others] = [...threads.values()] as [Thread, ...Thread[]];
  const probe = new WaitProbe(machine, victim, others);
  machine.rq.observer = broadcast([probe]);
  let isEndless = false;
  try {
    isEndless = follow(target, machine, probe, victim, setupNs);
  } catch (error) {
    // Past one of the model's limits. What was seen before it still stands.
    if (!(error instanceof InputError)) throw error;
  }
  probe.finished();
  const diagnosis = new Diagnosis(probe.longest, victim, target.tunables);
  const { endNs } = probe.longest;
  // That real-time tasks can take the CPU is what `--allow rt` is about. Without it, such a workload is left out.
  const isOutside = diagnosis.cause === 'real-time' && !target.envelope.allow.includes('rt');
  const waitNs = isOutside ? 0 : probe.longest.waitNs;
  const cause = isEndless ? 'rounding' : diagnosis.cause;
  const busyness = machine.events / (1 + machine.nowNs / target.tunables.tickNs);
  return { candidate, waitNs, endNs, isEndless, cause, cell: `${cause}:${cellOf(target, diagnosis)}`, busyness };
}

/** Runs through the set-up, and on for as long as a wait that began in it lasts. True if that is for ever. */
function follow(target: Target, machine: Machine, probe: WaitProbe, victim: Thread, setupNs: number): boolean {
  const { tickNs } = target.tunables;
  const isInWait = (): boolean =>
    probe.sinceNs >= 0 && probe.sinceNs <= setupNs && machine.nowNs - probe.sinceNs < target.horizonNs;
  let strideNs = tickNs;
  let hasLookedForCycle = false;
  while ((machine.nowNs < setupNs || isInWait()) && machine.events < target.maxEvents) {
    const { nowNs, events } = machine;
    const vruntimesNs = sumOfVruntimes(machine);
    machine.runUntil(nowNs + strideNs);
    const isStuck = probe.sinceNs >= 0 && probe.sinceNs <= nowNs && sumOfVruntimes(machine) === vruntimesNs;
    if (isStuck && !hasLookedForCycle && machine.rq.rt.queue.taskCount === 0) {
      hasLookedForCycle = true;
      if (waitsForEver(machine, victim)) return true;
    }
    // Long strides while little happens, and short ones in a storm of events, which must not overrun the limit.
    strideNs =
      machine.events - events < 200 ? Math.min(2 * strideNs, 32 * tickNs) : Math.max(tickNs, Math.floor(strideNs / 2));
  }
  return false;
}

function sumOfVruntimes({ threads }: Machine): number {
  let sumNs = 0;
  for (const thread of threads) sumNs += thread?.entity.vruntimeNs ?? 0;
  return sumNs;
}

/** Each mechanism on a coarse scale of its own, so that progress in one is kept even while the wait is no longer. */
function cellOf({ tunables, envelope, platform }: Target, { anatomy }: Diagnosis): string {
  const { latencyNs, wakeupGranularityNs, tickNs, cutRate } = tunables;
  const others = Math.max(1, envelope.tasks - 1);
  const level = (value: number, full: number, steps: number): number =>
    Math.max(0, Math.min(2 * steps, Math.floor((steps * value) / full)));
  const sum = (term: (part: (typeof anatomy.parts)[number]) => number): number =>
    anatomy.parts.reduce((total, part) => total + term(part), 0);
  const victimTickNs = (tickNs * 1024) / (cutRate * platform.kernel.loadOfNice(envelope.victimNice).weight);
  const withCredit = sum(({ behindNs }) => (behindNs - Math.max(0, anatomy.leadNs) > 0.45 * latencyNs ? 1 : 0));
  const pastNs = sum(({ pastNs, cpuNs }) => (cpuNs > 0 ? Math.min(Math.max(0, pastNs), wakeupGranularityNs) : 0));
  return [
    level(withCredit, others, Math.min(others, 4)),
    // A turn that outlasts a tick is rare, and worth a cell of its own.
    level(anatomy.leadNs, 1.002 * victimTickNs, 2),
    level(pastNs, others * wakeupGranularityNs + 1, 6),
  ].join();
}
