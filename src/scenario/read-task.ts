import { InputError } from '../../models/input-error.ts';
import { MAX_TASKS } from '../../models/machine/limits.ts';
import { isRtPolicy, type Policy } from '../../models/policy.ts';
import {
  FOREVER,
  type Phase,
  type Scheduling,
  type Step,
  stepsOf,
  type TaskSpec,
} from '../../models/workloads/task-spec.ts';
import type { JsonEntry } from '../json/parse.ts';
import { distinctEntries, entriesOf, readEntry } from '../json/read.ts';
import { flag, integer, listOf, microseconds, type Schema, usToNs } from '../json/values.ts';
import type { Notes } from './notes.ts';
import { checkPriority, DEFAULT_RT_PRIORITY, EVENT_NAMES, eventOf, policy, priority, readStep } from './read-step.ts';
import { groupPath, normalGroupPath } from './settings.ts';

/** rt-app's keys for what the model does not have. It still takes two of the deadline keys by their old names. */
export const UNMODELLED_KEYS = [
  'dl-runtime', 'dl-period', 'dl-deadline', 'period', 'deadline', 'util_min', 'util_max', 'nodes_membind',
]; // prettier-ignore
const PHASE_KEYS = ['loop', 'policy', 'priority', 'taskgroup', 'cpus', ...UNMODELLED_KEYS];
const TASK_KEYS = [...PHASE_KEYS, 'instance', 'delay', 'phases', 'java'];

export const loop = integer(-1, Number.MAX_SAFE_INTEGER);
export const instances = integer(0, MAX_TASKS);
export const cpus = listOf(integer(0, 65_535));

export interface TaskContext {
  readonly defaultPolicy: Policy;
  readonly notes: Notes;
  /** Every CPU that a task has asked for. */
  readonly cpus: Set<number>;
}

/** A task's or a phase's object: events in order, among attributes. */
class Block {
  readonly steps: Step[] = [];
  readonly attributes: Map<string, JsonEntry>;

  constructor(entry: JsonEntry, keys: readonly string[], taskName: string, context: TaskContext) {
    const { notes } = context;
    const attributes: JsonEntry[] = [];
    for (const member of entriesOf(entry.value, `"${entry.key}"`)) {
      const event = eventOf(member.key);
      if (keys.includes(member.key)) attributes.push(member);
      else if (event !== undefined) this.steps.push(readStep(event, member, taskName, notes));
      else if (TASK_KEYS.includes(member.key))
        notes.warn(`"${member.key}" means nothing in a phase, and is ignored`, member.place);
      else notes.unknownKey(member, [...keys, ...EVENT_NAMES]);
      if (UNMODELLED_KEYS.includes(member.key))
        notes.warn(`"${member.key}" is not modelled, and is ignored`, member.place);
    }
    this.attributes = distinctEntries(attributes);
    for (const cpu of this.get('cpus', cpus) ?? []) context.cpus.add(cpu);
    if (context.cpus.size > 1) notes.warn('the file names several CPUs, but here all tasks share one CPU');
  }

  get<T>(key: string, schema: Schema<T>): T | undefined {
    const entry = this.attributes.get(key);
    return entry && readEntry(entry, schema);
  }

  loop(byDefault: number): number {
    const count = this.get('loop', loop) ?? byDefault;
    return count < 0 ? FOREVER : count;
  }

  group(): string | undefined {
    const path = this.get('taskgroup', groupPath);
    return path ? normalGroupPath(path) : undefined;
  }

  scheduling(inherited: Policy): Scheduling {
    const policyEntry = this.attributes.get('policy');
    const chosen = policyEntry ? readPolicy(policyEntry) : inherited;
    const value = this.get('priority', priority) ?? (isRtPolicy(chosen) ? DEFAULT_RT_PRIORITY : 0);
    const priorityEntry = this.attributes.get('priority');
    if (priorityEntry) checkPriority(chosen, value, priorityEntry.place);
    return { policy: chosen, priority: value };
  }
}

export function readPolicy(entry: JsonEntry): Policy {
  if (entry.value.type === 'scalar' && /deadline/i.test(String(entry.value.value))) {
    throw new InputError('SCHED_DEADLINE is not modelled: the fair class and SCHED_FIFO and SCHED_RR are', entry.place);
  }
  return readEntry(entry, policy);
}

function readPhases(entry: JsonEntry, taskName: string, taskPolicy: Policy, context: TaskContext): Phase[] {
  let currentPolicy = taskPolicy;
  return entriesOf(entry.value, '"phases"').map((phase) => {
    const block = new Block(phase, PHASE_KEYS, taskName, context);
    const changes = block.attributes.has('policy') || block.attributes.has('priority');
    const scheduling = changes ? block.scheduling(currentPolicy) : undefined;
    currentPolicy = scheduling?.policy ?? currentPolicy;
    return { name: phase.key, loop: block.loop(1), steps: block.steps, scheduling, group: block.group() };
  });
}

export function readTask(entry: JsonEntry, context: TaskContext): TaskSpec {
  const { key: name, place } = entry;
  const block = new Block(entry, TASK_KEYS, name, context);
  const scheduling = block.scheduling(context.defaultPolicy);
  const phases = block.attributes.get('phases');
  if (phases && block.steps[0]) {
    context.notes.warn(
      `"${name}" has phases, so the events beside them are ignored, as in rt-app`,
      block.steps[0].place,
    );
  }
  const task: TaskSpec = {
    name,
    place,
    ...scheduling,
    instances: block.get('instance', instances) ?? 1,
    group: block.group() ?? '/',
    delayNs: usToNs(block.get('delay', microseconds) ?? 0),
    isJava: block.get('java', flag) ?? false,
    loop: block.loop(-1),
    phases: phases
      ? readPhases(phases, name, scheduling.policy, context)
      : [{ name: 'main', loop: 1, steps: block.steps }],
  };
  if (stepsOf(task).length === 0) throw new InputError(`"${name}" has no events: give it a "run" or a "sleep"`, place);
  return task;
}
