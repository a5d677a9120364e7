import { basename } from 'node:path';
import { formatNs } from '../../models/time.ts';
import { withFault } from '../../properties/faults/index.ts';
import { watchRun } from '../../properties/watch.ts';
import { Inversions } from '../dependencies/undeclared.ts';
import { checkOutputs, writeWhole } from '../io/files.ts';
import { duration, flag, objectOf, text } from '../json/values.ts';
import { faultOption } from '../options/fault-option.ts';
import { parseOptions } from '../options/parse-options.ts';
import { type Duration, type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { seed } from '../scenario/settings.ts';
import { TraceFile } from '../trace/trace-file.ts';
import { TraceWriter } from '../trace/writer.ts';
import { CallLog } from './call-log.ts';
import { type RunResult, runResult } from './result.ts';

export interface RunOptions extends PlatformOptions, PluginOptions {
  readonly duration?: Duration;
  /** Whether the properties watch. They do by default. */
  readonly check?: boolean;
  /** For the hardware's random delays. */
  readonly seed?: number;
  /** The name of a seeded fault to run with. */
  readonly fault?: string;
  /** A file to write the run to, as ftrace text. */
  readonly trace?: string;
  /** A file to write an HTML page to, with a timeline of the run. */
  readonly report?: string;
}

interface RunHooks {
  /** The input has been read, and the simulation is about to begin. */
  readonly onStart?: () => void;
  readonly onProgress?: (message: string) => void;
}

const runSchema = objectOf({
  ...platformShape,
  ...pluginShape,
  duration: duration.optional(),
  check: flag.optional(),
  seed: seed.optional(),
  fault: faultOption.optional(),
  trace: text.optional(),
  report: text.optional(),
});

/** Simulates a scenario, with the properties watching. An option beats the scenario's own setting. */
export function run(source: ScenarioSource, options: RunOptions = {}): Promise<RunResult> {
  return runWithHooks(source, options, {});
}

export async function runWithHooks(
  source: ScenarioSource,
  options: RunOptions,
  { onStart, onProgress }: RunHooks,
): Promise<RunResult> {
  const parsed = parseOptions(runSchema, options);
  checkOutputs([parsed.trace, parsed.report], [source, options.hardware, options.kernel, options.plugin]);
  const loaded = loadScenario(source, {
    ...(await resolvePlatform(parsed)),
    ...(parsed.duration !== undefined && { durationNs: parsed.duration }),
    ...(parsed.seed !== undefined && { seed: parsed.seed }),
  });
  const { kernel } = loaded.scenario;
  const scenario = { ...loaded.scenario, kernel: parsed.fault ? withFault(kernel, parsed.fault) : kernel };
  // The properties bring their generators, which an unchecked run need not wait for.
  const properties =
    parsed.check === false ? [] : await (await import('../extend/plugin.ts')).propertiesWith(parsed.plugin);
  const trace = parsed.trace === undefined ? undefined : new TraceFile(parsed.trace);
  const [calls, inversions] = [new CallLog(), new Inversions()];
  const watched = watchRun(scenario, properties, (simulation) => {
    const { machine } = simulation;
    machine.limits.onCheck = (): void =>
      onProgress?.(`${formatNs(machine.nowNs)} of ${formatNs(scenario.durationNs)} simulated`);
    const writers = trace ? [new TraceWriter(machine, trace.write)] : [];
    onStart?.();
    return [...writers, ...calls.observers(simulation), ...inversions.observers(simulation)];
  });
  trace?.save();
  const rtApi = calls.result;
  const result = { ...runResult(watched, [...loaded.warnings, ...inversions.warnings]), ...(rtApi && { rtApi }) };
  if (parsed.report !== undefined) {
    const { runPage } = await import('../report/run-page.ts');
    const title = typeof source === 'string' ? `A run of ${basename(source)}` : 'A run';
    writeWhole(parsed.report, runPage(title, watched.simulation, result));
  }
  return result;
}
