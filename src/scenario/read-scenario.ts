import { dirname } from 'node:path';
import type { z } from 'zod';
import { InputError, type Place } from '../../models/input-error.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import { DEFAULT_SCENARIO, type Scenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { formatNs, SECOND } from '../../models/time.ts';
import { FOREVER } from '../../models/workloads/task-spec.ts';
import { FAULTS, withFault } from '../../properties/faults/index.ts';
import { IMPORT_HINT } from '../io/encoding.ts';
import { readText } from '../io/files.ts';
import { type JsonEntry, type JsonNode, parseJson } from '../json/parse.ts';
import { distinctEntries, entriesOf, placeOf, readEntry } from '../json/read.ts';
import { decimal, flag, MAX_TIME_NS, usToNs } from '../json/values.ts';
import { checkTasks, warnOfLoneWaits } from './check-tasks.ts';
import { resolveHardware } from './hardware-file.ts';
import { Notes } from './notes.ts';
import { readPolicy, readTask } from './read-task.ts';
import { checkRtApiNames, readRtApi } from './rt-api-json.ts';
import { checkPlatform, normalGroupPath, settingsSchema } from './settings.ts';

const ROOT_KEYS = ['tasks', 'global', 'schedspec', 'resources', '$schema'];
/** rt-app's keys for logging and calibration, which change no schedule. */
export const QUIET_GLOBAL_KEYS = [
  'calibration', 'logdir', 'log_basename', 'log_size', 'ftrace', 'gnuplot', 'lock_pages', 'io_device', 'mem_buffer_size',
  'cumulative_slack', 'frag',
]; // prettier-ignore
const GLOBAL_KEYS = ['duration', 'default_policy', 'pi_enabled', ...QUIET_GLOBAL_KEYS];
const LONGEST_NATURAL_NS = 3600 * SECOND;

export const durationSeconds = decimal(-1, MAX_TIME_NS / SECOND);

export interface LoadedScenario {
  readonly scenario: Scenario;
  readonly warnings: readonly string[];
}

/** Overrides beat the file. Their sysctls join the file's. */
export function readScenario(file: string, overrides: Partial<Scenario> = {}): LoadedScenario {
  return parseScenario(readText(file), file, overrides);
}

export function parseScenario(text: string, file: string, overrides: Partial<Scenario> = {}): LoadedScenario {
  const notes = new Notes();
  if (/^\s*[^\s{[/]/.test(text) && /sched_(switch|wakeup|waking)/.test(text))
    throw new InputError(`this is not JSON. ${IMPORT_HINT}`, { file, line: 1, column: 1 });
  const document = parseJson(text, file);
  const root = sectionOf(document, 'a scenario', ROOT_KEYS, notes);
  const global = sectionOf(root.get('global')?.value, '"global"', GLOBAL_KEYS, notes);
  const [defaultPolicy, inheritance] = [global.get('default_policy'), global.get('pi_enabled')];
  const context = {
    defaultPolicy: defaultPolicy ? readPolicy(defaultPolicy) : 'SCHED_OTHER',
    notes,
    cpus: new Set<number>(),
  };
  const taskEntries = root.has('tasks') ? entriesOf((root.get('tasks') as JsonEntry).value, '"tasks"') : [];
  // Order breaks ties. An object puts names that are numbers first, so a file must too, or it would not replay once written.
  const tasks = Object.values(Object.fromEntries(distinctEntries(taskEntries))).map((entry) =>
    readTask(entry, context),
  );
  checkTasks(tasks);
  warnOfLoneWaits(tasks, notes);

  const settings = readSettings(root.get('schedspec'), dirname(file), overrides);
  const scenario: Scenario = {
    ...DEFAULT_SCENARIO,
    tasks,
    priorityInheritance: inheritance ? readEntry(inheritance, flag) : false,
    ...settings,
    ...overrides,
    sysctl: { ...settings.sysctl, ...overrides.sysctl },
  };
  if (!tasks.some((task) => task.instances > 0) && !scenario.hackbench?.groups) {
    throw new InputError(
      'there is nothing to run: "tasks" must hold a task',
      root.get('tasks')?.place ?? document.place,
    );
  }
  if (scenario.rtApi) checkRtApiNames(scenario.rtApi, tasks, placeOf(document, ['schedspec', 'rtApi']));
  for (const warning of checkPlatform(scenario, root.get('schedspec')?.place)) notes.warn(warning);
  const statedNs = readDurationNs(global.get('duration'));
  const durationNs = overrides.durationNs ?? settings.durationNs ?? statedNs ?? naturalDurationNs(scenario, notes);
  return { scenario: { ...scenario, durationNs }, warnings: notes.warnings };
}

function sectionOf(
  node: JsonNode | undefined,
  label: string,
  keys: readonly string[],
  notes: Notes,
): Map<string, JsonEntry> {
  const entries = node ? entriesOf(node, label) : [];
  for (const entry of entries) if (!keys.includes(entry.key)) notes.unknownKey(entry, keys);
  return distinctEntries(entries.filter(({ key }) => keys.includes(key) && !QUIET_GLOBAL_KEYS.includes(key)));
}

function readSettings(entry: JsonEntry | undefined, folder: string, overrides: Partial<Scenario>): Partial<Scenario> {
  if (entry === undefined) return {};
  const json = readEntry(entry, settingsSchema);
  const at = (key: string): Place => placeOf(entry.value, [key]);
  const groups = Object.entries(json.cgroups ?? {}).map(
    ([path, group]) => [normalGroupPath(path), group['cpu.shares']] as const,
  );
  const cgroups = new Map(groups);
  if (cgroups.has('/')) throw new InputError('"cgroups": the root group has no shares to set', at('cgroups'));
  if (cgroups.size < groups.length) throw new InputError('"cgroups": two paths name the same group', at('cgroups'));
  const settings: Partial<Scenario> = {
    kernel: overrides.kernel ?? kernelOf(json, at('patch')),
    cutRate: json.cutRate,
    hz: json.hz,
    sysctl: json.sysctl,
    hardware:
      overrides.hardware ??
      (json.hardware === undefined ? undefined : resolveHardware(json.hardware, folder, at('hardware'))),
    cgroups,
    hackbench: json.hackbench && { groups: json.hackbench.groups, nice: json.hackbench.nice ?? 0 },
    rtApi: json.rtApi && readRtApi(json.rtApi),
    minVruntimeNs: json.minVruntimeNs,
    rtPeriodPhaseNs: usToNs(json.rtPeriodPhaseUs ?? 0),
    delays: json.delays,
    seed: json.seed,
    durationNs: json.durationUs && usToNs(json.durationUs),
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

/** A scenario never names code to load: it may come from anyone. */
function kernelOf({ kernel = '2.6.35', patch }: z.output<typeof settingsSchema>, place: Place): Kernel {
  if (patch === undefined) return KERNELS[kernel];
  const fault = FAULTS.find(({ name }) => name === patch);
  if (fault !== undefined) return withFault(KERNELS[kernel], fault);
  throw new InputError(
    `"patch": "${patch}" is not a seeded fault. If it is a kernel of your own, pass its file as --kernel`,
    place,
  );
}

/** rt-app reads -1 and 0 as no limit. */
function readDurationNs(entry: JsonEntry | undefined): number | undefined {
  const durationNs = entry ? Math.round(readEntry(entry, durationSeconds) * SECOND) : 0;
  return durationNs > 0 ? durationNs : undefined;
}

/** With no duration, a workload that ends by itself runs until it does, in whole seconds. */
function naturalDurationNs(scenario: Scenario, notes: Notes): number {
  const isEndless = scenario.tasks.some((task) => [task, ...task.phases].some(({ loop }) => loop === FOREVER));
  const mostNs = isEndless || scenario.hackbench?.groups ? DEFAULT_SCENARIO.durationNs : LONGEST_NATURAL_NS;
  if (mostNs === LONGEST_NATURAL_NS) {
    const { machine } = new Simulation(scenario);
    while (!machine.isStalled && machine.nowNs < mostNs) machine.runUntil(machine.nowNs + SECOND);
    if (machine.isStalled) return machine.nowNs;
  }
  notes.warn(
    `the file sets no duration, so the run stops at the default of ${formatNs(mostNs)}. Choose one with --duration`,
  );
  return mostNs;
}
