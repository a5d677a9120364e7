import type { Scenario } from '../models/scenario.ts';
import type { Observer } from '../models/observer.ts';
import { Simulation } from '../models/simulation.ts';
import { toUs } from '../models/time.ts';
import { Judge, type Property } from './property.ts';

export interface Violation {
  readonly property: string;
  readonly atUs: number;
  readonly message: string;
}

export interface WatchedRun {
  readonly simulation: Simulation;
  readonly violations: Violation[];
  /** By property, how often its case arose. One whose assumptions the scenario does not meet is absent. */
  readonly exercised: ReadonlyMap<string, number>;
}

/** Runs a scenario with properties watching, and any other observers that `observe` adds. */
export function watchRun(
  scenario: Scenario,
  properties: readonly Property[],
  observe: (simulation: Simulation) => Observer[] = () => [],
): WatchedRun {
  const simulation = new Simulation(scenario);
  const watching = properties.flatMap(({ name, watch }) => {
    const judge = new Judge(simulation.machine);
    const observer = watch(simulation, judge);
    return observer === null ? [] : [{ name, judge, observer }];
  });
  simulation.run([...watching.map(({ observer }) => observer), ...observe(simulation)]);
  const violations = watching.flatMap(({ name, judge: { violation } }) =>
    violation === null ? [] : [{ property: name, atUs: toUs(violation.atNs), message: violation.message }],
  );
  return { simulation, violations, exercised: new Map(watching.map(({ name, judge }) => [name, judge.exercised])) };
}
