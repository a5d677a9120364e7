import { match, P } from 'ts-pattern';
import { InputError, type Place } from '../../models/input-error.ts';
import {
  isRtPolicy,
  MAX_NICE,
  MAX_RT_PRIORITY,
  MIN_NICE,
  MIN_RT_PRIORITY,
  POLICIES,
  type Policy,
} from '../../models/policy.ts';
import type { Step } from '../../models/workloads/task-spec.ts';
import type { JsonEntry } from '../json/parse.ts';
import { placeOf, plainValue, readEntry } from '../json/read.ts';
import { integer, microseconds, objectOf, oneOf, text, usToNs } from '../json/values.ts';
import type { Notes } from './notes.ts';
import { readCall, readSound } from './rt-api-json.ts';

/** rt-app knows an event by how its key begins, and tries them in this order. The last three are ours. */
export const EVENT_NAMES = [
  'lock', 'unlock', 'wait', 'signal', 'broad', 'sync', 'sleep', 'runtime', 'run', 'timer', 'suspend', 'resume', 'memrun',
  'mem', 'iorun', 'yield', 'barrier', 'fork', 'sem_post', 'sem_wait', 'setscheduler', 'rtapi', 'sound',
] as const; // prettier-ignore

export type EventName = (typeof EVENT_NAMES)[number];

export const DEFAULT_RT_PRIORITY = 10;

const SHORT_POLICIES = Object.fromEntries(POLICIES.map((name) => [name.slice('SCHED_'.length).toLowerCase(), name]));
export const policy = oneOf(POLICIES, { ...SHORT_POLICIES, sched_normal: 'SCHED_OTHER', normal: 'SCHED_OTHER' });
export const priority = integer(MIN_NICE, MAX_RT_PRIORITY);

export const timerSchema = objectOf({
  ref: text.optional(),
  period: microseconds,
  mode: oneOf(['relative', 'absolute']).optional(),
});
export const waitSchema = objectOf({ ref: text, mutex: text });
export const setschedulerSchema = objectOf({ task: text.optional(), policy, priority: priority.optional() });

export function eventOf(key: string): EventName | undefined {
  return EVENT_NAMES.find((name) => key.startsWith(name));
}

export function checkPriority(chosen: Policy, value: number, place: Place): void {
  const [least, most] = isRtPolicy(chosen) ? [MIN_RT_PRIORITY, MAX_RT_PRIORITY] : [MIN_NICE, MAX_NICE];
  if (value >= least && value <= most) return;
  const meaning = isRtPolicy(chosen) ? 'a real-time priority' : 'a nice value';
  throw new InputError(`"priority": under ${chosen} it is ${meaning}, from ${least} to ${most}, not ${value}`, place);
}

export function readStep(event: EventName, entry: JsonEntry, taskName: string, notes: Notes): Step {
  if (/^[a-z]/i.test(entry.key.slice(event.length)) && !entry.key.startsWith('broadcast')) {
    notes.warn(`"${entry.key}" is read as "${event}", as rt-app reads it`, entry.place);
  }
  const step = match<EventName, Step>(event)
    .with(P.union('run', 'runtime', 'sleep'), (kind) => ({ kind, lengthNs: usToNs(readEntry(entry, microseconds)) }))
    .with('timer', (kind) => {
      const { ref, period, mode } = readEntry(entry, timerSchema);
      if (ref === undefined)
        notes.warn(
          'all timers without a "ref" are one timer, as in rt-app. "unique" gives a thread its own',
          entry.place,
        );
      return { kind, ref: ref ?? 'unknown', periodNs: usToNs(period), isAbsolute: mode === 'absolute' };
    })
    .with('yield', (kind) => ({ kind }))
    .with(P.union('wait', 'sync'), (kind) => ({ kind, ...readEntry(entry, waitSchema) }))
    .with('suspend', (kind) => ({ kind, ref: (entry.value.type !== 'absent' && readEntry(entry, text)) || taskName }))
    .with('fork', (kind) => ({ kind, task: readEntry(entry, text) }))
    .with('setscheduler', () => readSetscheduler(entry, taskName))
    .with('rtapi', () => readCall(entry))
    .with('sound', () => readSound(entry))
    .with(P.union('mem', 'memrun', 'iorun'), (kind) => approximate(kind, entry, notes))
    .otherwise((kind) => ({ kind, ref: readEntry(entry, text) }));
  return { ...step, place: entry.place };
}

function readSetscheduler(entry: JsonEntry, taskName: string): Step {
  const { task = taskName, ...asked } = readEntry(entry, setschedulerSchema);
  const value = asked.priority ?? (isRtPolicy(asked.policy) ? DEFAULT_RT_PRIORITY : undefined);
  if (value !== undefined) checkPriority(asked.policy, value, placeOf(entry.value, ['priority']));
  return { kind: 'setscheduler', task, policy: asked.policy, priority: value };
}

/** The model has no memory and no devices. */
function approximate(event: EventName, entry: JsonEntry, notes: Notes): Step {
  notes.warn(
    `"${event}" is approximated as CPU work of 1 ns a byte, with no waiting for memory or a device`,
    entry.place,
  );
  if (entry.value.type !== 'object') return { kind: 'run', lengthNs: readEntry(entry, integer(0, 2 ** 40)) };
  const { count, size } = plainValue(entry.value) as Record<string, unknown>;
  return { kind: 'run', lengthNs: integer(0, 2 ** 40).safeParse(count ?? size).data ?? 0 };
}
