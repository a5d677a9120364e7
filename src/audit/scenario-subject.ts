import { setImmediate } from 'node:timers/promises';
import { JITTER, OFFSET_TICKS, VariationSearch } from '../../fuzz/variations.ts';
import { examine } from '../../fuzz/witness.ts';
import { InputError } from '../../models/input-error.ts';
import { isRtPolicy } from '../../models/policy.ts';
import type { Scenario } from '../../models/scenario.ts';
import { formatNs } from '../../models/time.ts';
import { instanceNames, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { type Envelope, envelopesOf, whyOutsideEnvelopes } from '../../properties/envelope.ts';
import type { Property } from '../../properties/property.ts';
import { watchRun } from '../../properties/watch.ts';
import { hint } from '../json/suggest.ts';
import { findDeadlock } from '../run/stalls.ts';
import type { LoadedScenario } from '../scenario/read-scenario.ts';
import { scenarioToJson } from '../scenario/write-scenario.ts';
import type { Effort, Searched, Subject } from './subject.ts';

/** Unless told otherwise, a search ends at the first of these. Neither depends on the machine's speed. */
const DEFAULT_RUNS = 200;
const DEFAULT_EVENTS = 20_000_000;

/** The victims are tasks or instances by name. With none, every task is one. */
export function scenarioSubject(
  { scenario, warnings }: LoadedScenario,
  properties: readonly Property[],
  victimNames: readonly string[] = [],
): Subject {
  const victims =
    victimNames.length === 0 ? null : new Set(victimNames.flatMap((name) => threadsNamed(scenario, name)));
  const whose = victims === null ? 'every task' : victimNames.map((name) => `"${name}"`).join(', ');
  const varied = `any tick phase, starts up to ${OFFSET_TICKS} ticks later, and runs and sleeps within ${100 * JITTER} % of their lengths`;
  return {
    platform: scenario,
    covers: `the waits of ${whose} in this scenario, with ${varied}; and no other workload`,
    envelopes: envelopesFor(scenario, victims),
    showcase: {
      scenario,
      task: prioritisedTask(scenario),
      words: `${formatNs(scenario.durationNs)} of the scenario as written`,
    },
    warnings,
    search: (cutRate, effort) => searchAround({ ...scenario, cutRate }, properties, victims, effort),
    close: async () => undefined,
  };
}

async function searchAround(
  scenario: Scenario,
  properties: readonly Property[],
  victims: ReadonlySet<string> | null,
  effort: Effort,
): Promise<Searched> {
  const search = new VariationSearch(scenario, victims, effort.seed);
  const deadlineMs = performance.now() + (effort.timeNs ?? 0) / 1e6;
  const isDone = (): boolean => {
    if (effort.runs !== undefined) return search.tried >= effort.runs;
    if (effort.timeNs !== undefined) return performance.now() > deadlineMs;
    return search.tried >= DEFAULT_RUNS || search.events >= DEFAULT_EVENTS;
  };
  do {
    search.step();
    effort.onProgress(`${search.tried} variations, longest wait ${formatNs(search.worst.waitNs)}`);
    // Lets a signal in.
    await setImmediate();
  } while (!isDone() && !effort.signal?.aborted);
  const { scenario: variant, victim } = search.worst;
  const { simulation, violations } = watchRun(variant, properties);
  return {
    witness: victim === null ? null : examine(variant, victim),
    candidates: search.tried,
    violations: [...violations, ...findDeadlock(simulation)].map((violation) => ({
      ...violation,
      scenario: scenarioToJson(variant),
    })),
  };
}

const liveTasks = ({ tasks }: Scenario): TaskSpec[] => tasks.filter(({ instances }) => instances > 0);

function threadsNamed(scenario: Scenario, name: string): string[] {
  const tasks = liveTasks(scenario);
  const task = tasks.find((candidate) => candidate.name === name);
  if (task !== undefined) return instanceNames(task);
  if (tasks.some((candidate) => instanceNames(candidate).includes(name))) return [name];
  throw new InputError(
    `--victim: no task "${name}" starts with the scenario. ${hint(
      name,
      tasks.map((known) => known.name),
    )}`,
  );
}

function envelopesFor(scenario: Scenario, victims: ReadonlySet<string> | null): Envelope[] | string {
  const envelopes = envelopesOf(scenario);
  if (envelopes === null)
    return `the bound covers fair tasks that only run and sleep, and ${whyOutsideEnvelopes(scenario)}`;
  const isVictim = (task: TaskSpec): boolean => instanceNames(task).some((name) => victims?.has(name) ?? true);
  const victimNices = new Set(
    liveTasks(scenario)
      .filter(isVictim)
      .map(({ priority }) => priority),
  );
  return envelopes
    .filter(({ victimNice }) => victimNices.has(victimNice))
    .map((envelope) => ({ ...envelope, minRunNs: envelope.minRunNs * (1 - JITTER) }));
}

/** The fair task with the lowest nice value. A cut-rate does nothing for a real-time one. */
function prioritisedTask(scenario: Scenario): string | null {
  const [task] = liveTasks(scenario)
    .filter(({ policy }) => !isRtPolicy(policy))
    .sort((a, b) => a.priority - b.priority);
  return task === undefined ? null : (instanceNames(task)[0] as string);
}
