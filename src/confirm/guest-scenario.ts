import { posix } from 'node:path';
import { NICE_0_WEIGHT } from '../../models/cfs/weights.ts';
import { InputError } from '../../models/input-error.ts';
import { MAX_RT_PRIORITY, MIN_RT_PRIORITY, isRtPolicy, type Policy } from '../../models/policy.ts';
import type { Scenario } from '../../models/scenario.ts';
import { byName } from '../../models/workloads/resources.ts';

/** Of a scenario's text, only plain words reach the guest. Any other name has a stand-in there. */
const PLAIN_THREAD = /^\w[\w.:-]{0,14}$/;
/** Nor may a group's folder take the name of a control file, and most of those have a dot. */
const PLAIN_FOLDER = /^(?!(tasks|notify_on_release|release_agent)$)\w[\w-]{0,63}$/;

/** Gives each name itself if it is plain and free, and else the prefix and a number. */
function standIns(plain: RegExp, prefix: string): (name: string) => string {
  const taken = new Set<string>();
  return byName((name) => {
    let chosen = plain.test(name) ? name : `${prefix}-${taken.size}`;
    for (let number = taken.size; taken.has(chosen); number++) chosen = `${prefix}-${number}`;
    taken.add(chosen);
    return chosen;
  });
}

export function threadNamer(): (name: string) => string {
  return standIns(PLAIN_THREAD, 'task');
}

/** All groups end up in `cgroups`, parents first. */
function withGuestGroups(scenario: Scenario): Scenario {
  const folderOf = standIns(PLAIN_FOLDER, 'group');
  const cgroups = new Map<string, number>();
  const rename = (path: string): string => {
    if (path === '/') return path;
    const slash = path.lastIndexOf('/');
    const renamed = posix.join(rename(path.slice(0, slash) || '/'), folderOf(path.slice(slash + 1)));
    cgroups.set(renamed, scenario.cgroups.get(path) ?? NICE_0_WEIGHT);
    return renamed;
  };
  const tasks = scenario.tasks.map((task) => ({
    ...task,
    group: rename(task.group),
    phases: task.phases.map((phase) => ({ ...phase, group: phase.group && rename(phase.group) })),
  }));
  return { ...scenario, tasks, cgroups };
}

type Prioritized = { readonly policy: Policy; readonly priority?: number };

function mapRtPriorities(scenario: Scenario, change: (priority: number) => number): Scenario {
  const changed = <T extends Prioritized>(part: T): T =>
    isRtPolicy(part.policy) ? { ...part, priority: change(part.priority ?? MIN_RT_PRIORITY) } : part;
  const tasks = scenario.tasks.map((task) => ({
    ...changed(task),
    phases: task.phases.map((phase) => ({
      ...phase,
      scheduling: phase.scheduling && changed(phase.scheduling),
      steps: phase.steps.map((step) => (step.kind === 'setscheduler' ? changed(step) : step)),
    })),
  }));
  return { ...scenario, tasks };
}

/** The stage needs the top priority to itself, to end the run. Only the order of priorities matters. */
function belowTopPriority(scenario: Scenario): Scenario {
  const used = new Set<number>();
  mapRtPriorities(scenario, (priority) => (used.add(priority), priority));
  let free = MAX_RT_PRIORITY;
  while (used.has(free)) free--;
  if (free < MIN_RT_PRIORITY) throw new InputError('confirm needs one real-time priority that no task uses');
  return mapRtPriorities(scenario, (priority) => (priority > free ? priority - 1 : priority));
}

/** The scenario as the guest plays it, which has the same schedule. */
export function guestScenario(scenario: Scenario): Scenario {
  return belowTopPriority(withGuestGroups(scenario));
}
