import { InputError } from '../../models/input-error.ts';
import { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import { hint } from '../json/suggest.ts';
import { duration, listOf, objectOf, text } from '../json/values.ts';
import { flagName, parseOptions } from '../options/parse-options.ts';
import {
  type Duration,
  type ParsedPlatform,
  type PlatformOptions,
  platformShape,
  resolvePlatform,
} from '../options/platform-options.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import type { Thread } from '../trace/timeline.ts';
import { type Dependency, Evidence } from './evidence.ts';
import { watchWakes } from './simulated-wakes.ts';
import { readWakes } from './traced-wakes.ts';
import { Inversions } from './undeclared.ts';

/** The platform and the duration are for a scenario. */
export interface DependenciesOptions extends PlatformOptions {
  readonly duration?: Duration;
  /** List only what this thread depends on. */
  readonly app?: string;
  /** What `app` declares. Anything else that it depends on is a finding. */
  readonly declared?: readonly string[];
}

export interface DependenciesResult {
  readonly dependencies: readonly Dependency[];
  /** Dependencies that are not declared, or that cannot be promoted. */
  readonly findings: readonly string[];
  readonly warnings: readonly string[];
}

type Found = DependenciesResult & { readonly names: readonly string[] };
type RunSettings = ParsedPlatform & { readonly duration?: number };

const dependenciesSchema = objectOf({
  ...platformShape,
  duration: duration.optional(),
  app: text.optional(),
  declared: listOf(text).optional(),
});

async function inScenario(source: ScenarioSource, settings: RunSettings): Promise<Found> {
  const { scenario, warnings } = loadScenario(source, {
    ...(await resolvePlatform(settings)),
    ...(settings.duration !== undefined && { durationNs: settings.duration }),
  });
  const simulation = new Simulation(scenario);
  const [evidence, inversions] = [new Evidence<Task>(), new Inversions()];
  simulation.run([watchWakes(simulation, evidence.note), ...inversions.observers(simulation)]);
  const names = [...simulation.threads.keys()];
  return { dependencies: evidence.dependencies(({ name }) => name), findings: inversions.warnings, warnings, names };
}

async function inTrace(file: string, settings: RunSettings): Promise<Found> {
  const [stray] = Object.keys(settings);
  if (stray !== undefined)
    throw new InputError(`${flagName(stray)}: it is for a scenario, and this is read as a trace`, { file });
  const evidence = new Evidence<Thread>();
  const { names, warnings } = await readWakes(file, evidence.note);
  return {
    dependencies: evidence.dependencies((thread) => names.get(thread) as string),
    findings: [],
    warnings,
    names: [...names.values()],
  };
}

/** Finds which threads rely on which, from who wakes whom and who holds which lock. A path not ending in .json is a trace. */
export async function findDependencies(
  source: ScenarioSource,
  options: DependenciesOptions = {},
): Promise<DependenciesResult> {
  const { app, declared, ...settings } = parseOptions(dependenciesSchema, options);
  if (declared !== undefined && app === undefined) throw new InputError('--declared: say whose they are with --app');
  const isTrace = typeof source === 'string' && !/\.json[c5]?$/i.test(source);
  const { names, ...found } = await (isTrace ? inTrace(source, settings) : inScenario(source, settings));
  if (app === undefined) return found;
  if (!names.includes(app)) throw new InputError(`--app: there is no thread "${app}". ${hint(app, names)}`);
  const dependencies = found.dependencies.filter(({ client }) => client === app);
  const undeclared = [...new Set(dependencies.map(({ service }) => service))].filter(
    (name) => !declared?.includes(name),
  );
  const findings = undeclared.map((service) => `"${app}" depends on "${service}", which is not declared`);
  return { ...found, dependencies, findings: declared === undefined ? found.findings : findings };
}
