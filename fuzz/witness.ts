import type { Thread } from '../models/machine/thread.ts';
import { broadcast } from '../models/observer.ts';
import type { Scenario } from '../models/scenario.ts';
import { Simulation } from '../models/simulation.ts';
import type { Task } from '../models/task.ts';
import { MS, SECOND } from '../models/time.ts';
import { WaitProbe } from './anatomy.ts';
import { scenarioOf, VICTIM } from './candidate.ts';
import { type Cause, Diagnosis } from './cause.ts';
import type { Trial } from './evaluate.ts';
import type { Target } from './target.ts';

/** How much of an endless wait its scenario shows. It takes a few seconds to replay. */
const ENDLESS_SHOWN_NS = 20 * SECOND;
const MOST_ENDLESS_SHOWN_NS = 120 * SECOND;

/** A wait as a fresh run of its scenario shows it. */
export interface Witness {
  readonly scenario: Scenario;
  readonly victim: string;
  readonly nice: number;
  readonly waitNs: number;
  /** The victim was still waiting when the scenario ended. */
  readonly isUnfinished: boolean;
  readonly isEndless: boolean;
  readonly cause: Cause;
  readonly explanation: string;
}

/** The trial as a scenario that ends with its wait. */
export function witnessScenario(target: Target, { candidate, endNs }: Trial): Scenario {
  return scenarioOf(target, candidate, Math.max(MS, endNs));
}

/** Runs a scenario from the start, so that what is reported is what `run` will show. */
export function examine(scenario: Scenario, victimName: string): Witness {
  const simulation = new Simulation(scenario);
  const probe = runWithProbe(simulation, victimName);
  const victim = simulation.threads.get(victimName) as Thread;
  const diagnosis = new Diagnosis(probe.longest, victim, simulation.machine.rq.tunables);
  return {
    scenario,
    victim: victimName,
    nice: victim.nice,
    waitNs: victim.maxWaitNs,
    isUnfinished: probe.sinceNs >= 0 && probe.longest.endNs === scenario.durationNs,
    isEndless: false,
    cause: diagnosis.cause,
    explanation: diagnosis.explain(),
  };
}

/** A victim that is forked is watched from then on. */
function runWithProbe(simulation: Simulation, victimName: string): WaitProbe {
  const { machine, threads } = simulation;
  const probeOf = (victim: Thread): WaitProbe =>
    new WaitProbe(
      machine,
      victim,
      [...threads.values()].filter((thread) => thread !== victim),
    );
  const victim = threads.get(victimName);
  let probe = victim && probeOf(victim);
  const forked = (_: Task, child: Task): void => {
    if (child.name === victimName) machine.rq.observer = broadcast([(probe = probeOf(child as Thread))]);
  };
  simulation.run([probe ?? { forked }]);
  return probe as WaitProbe;
}

/** An endless wait is shown for longer than the search followed it. */
export function witnessOf(target: Target, trial: Trial): Witness {
  const shownNs = Math.min(Math.max(ENDLESS_SHOWN_NS, 1.1 * (target.budgetNs ?? 0)), MOST_ENDLESS_SHOWN_NS);
  const endNs = trial.isEndless ? trial.endNs - trial.waitNs + shownNs : trial.endNs + 1;
  const witness = examine(scenarioOf(target, trial.candidate, Math.ceil(endNs / MS) * MS), VICTIM);
  return { ...witness, isEndless: trial.isEndless };
}
