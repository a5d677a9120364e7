import type { Scenario } from '../../models/scenario.ts';
import { type LoadedScenario, parseScenario, readScenario } from './read-scenario.ts';
import type { ScenarioJson } from './write-scenario.ts';

/** The path of a scenario file, or what such a file holds. */
export type ScenarioSource = string | ScenarioJson;

export function loadScenario(source: ScenarioSource, overrides: Partial<Scenario> = {}): LoadedScenario {
  if (typeof source === 'string') return readScenario(source, overrides);
  return parseScenario(JSON.stringify(source, null, 2) ?? '', 'scenario', overrides);
}
