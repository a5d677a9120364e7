import { join } from 'node:path';
import type { Cause } from '../../fuzz/cause.ts';
import { evaluate, type Trial } from '../../fuzz/evaluate.ts';
import { type Breach, breachesOf } from '../../fuzz/job.ts';
import { whyOutside } from '../../fuzz/membership.ts';
import { shrink, shrinkWait } from '../../fuzz/shrink.ts';
import type { Target } from '../../fuzz/target.ts';
import { type Witness, witnessOf, witnessScenario } from '../../fuzz/witness.ts';
import { InputError } from '../../models/input-error.ts';
import { toUs } from '../../models/time.ts';
import type { Violation } from '../../properties/watch.ts';
import { writeJson, writeWhole } from '../io/files.ts';
import { type ScenarioJson, scenarioToJson } from '../scenario/write-scenario.ts';

/** A long wait, with a scenario that `run` replays to the microsecond. */
export interface WaitWitness {
  readonly waitUs: number;
  readonly victim: string;
  readonly nice: number;
  /** The victim was still waiting when the scenario ended. */
  readonly unfinished: boolean;
  /** The machine came back to an earlier state with the victim still waiting, so the wait has no end. */
  readonly endless: boolean;
  readonly cause: Cause;
  readonly explanation: string;
  readonly scenario: ScenarioJson;
  /** Where the scenario was written, if it was. */
  readonly file?: string;
}

export interface Finding extends WaitWitness {
  /** The fewest tasks and steps, and the roundest numbers, that keep 95 % of the wait. */
  readonly shrunk: WaitWitness;
  /** A vitest file that fails for as long as the shrunk scenario starves its victim. */
  readonly regressionTest: string;
}

export interface BrokenProperty extends Violation {
  readonly scenario: ScenarioJson;
}

export function waitWitness({
  waitNs,
  victim,
  nice,
  isUnfinished,
  isEndless,
  cause,
  explanation,
  scenario,
}: Witness): WaitWitness {
  return {
    waitUs: toUs(waitNs),
    victim,
    nice,
    unfinished: isUnfinished,
    endless: isEndless,
    cause,
    explanation,
    scenario: scenarioToJson(scenario),
  };
}

/** A trial may have come from another machine, so only its candidate is believed. */
export function retried(target: Target, { candidate }: Trial): Trial {
  const reason = whyOutside(target.envelope, candidate);
  if (reason !== undefined)
    throw new InputError(`--queue: a worker sent a candidate from outside the envelope: ${reason}`);
  return evaluate(target, candidate);
}

export function findingOf(target: Target, trial: Trial): Finding {
  const witness = waitWitness(witnessOf(target, trial));
  const smaller = shrinkWait(target, trial);
  const shrunk = smaller === trial ? witness : waitWitness(witnessOf(target, smaller));
  const budgetUs = toUs(target.budgetNs ?? Infinity);
  return {
    ...witness,
    shrunk,
    regressionTest: regressionTest(shrunk, budgetUs < shrunk.waitUs ? budgetUs : Math.floor(shrunk.waitUs / 2)),
  };
}

export function brokenProperty(target: Target, { violation, trial }: Breach): BrokenProperty {
  const property = target.properties.filter(({ name }) => name === violation.property);
  const smallest = shrink(target, trial, (tried) => breachesOf(target, property, tried).length > 0);
  const [breach] = breachesOf(target, property, smallest);
  return { ...(breach?.violation ?? violation), scenario: scenarioToJson(witnessScenario(target, smallest)) };
}

function regressionTest({ cause, victim, scenario }: WaitWitness, limitUs: number): string {
  return `import { run } from 'schedspec';
import { expect, test } from 'vitest';

const scenario = ${JSON.stringify(scenario, null, 2)};

// Pass your scheduler's settings to run(), as in { cutRate: 4 }, to see whether they cure it.
test(${JSON.stringify(`${cause} does not starve ${victim}`)}, async () => {
  const { tasks, violations } = await run(scenario, {});
  expect(violations).toEqual([]);
  expect(tasks[${JSON.stringify(victim)}].maxWaitUs).toBeLessThanOrEqual(${limitUs});
}, 120_000);
`;
}

export function saveWitness<T extends WaitWitness>(witness: T, folder: string, stem: string): T {
  const file = join(folder, `${stem}.json`);
  writeJson(file, witness.scenario);
  return { ...witness, file };
}

export function saveFinding(finding: Finding, folder: string, stem: string): Finding {
  writeWhole(join(folder, `${stem}.test.js`), finding.regressionTest);
  return { ...saveWitness(finding, folder, stem), shrunk: saveWitness(finding.shrunk, folder, `${stem}.shrunk`) };
}
