import { z } from 'zod';
import { InputError, type Place } from '../../models/input-error.ts';
import { MAX_RT_PRIORITY, MIN_RT_PRIORITY } from '../../models/policy.ts';
import {
  APPROVALS,
  type Budget,
  type Call,
  type RtApiSpec,
  TARGETED_CALLS,
  UNKNOWN_APP,
} from '../../models/rt-api/calls.ts';
import { US } from '../../models/time.ts';
import { instanceNames, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import type { JsonEntry } from '../json/parse.ts';
import { placeOf, readEntry } from '../json/read.ts';
import { hint } from '../json/suggest.ts';
import { decimal, integer, listOf, MAX_TIME_NS, microseconds, objectOf, oneOf, text, usToNs } from '../json/values.ts';

const rtPriority = integer(MIN_RT_PRIORITY, MAX_RT_PRIORITY);
const lengthUs = decimal(0.001, MAX_TIME_NS / US);
const REQUEST_KEYS = ['policy', 'priority', 'period', 'cost', 'deadline', 'blocking'] as const;

export const callSchema = objectOf({
  call: oneOf(['request', 'release', ...TARGETED_CALLS]),
  task: text.optional(),
  policy: oneOf(['SCHED_FIFO', 'SCHED_RR'], { fifo: 'SCHED_FIFO', rr: 'SCHED_RR' }).optional(),
  priority: rtPriority.optional(),
  period: lengthUs.optional(),
  cost: lengthUs.optional(),
  deadline: lengthUs.optional(),
  blocking: microseconds.optional(),
});

export const soundSchema = objectOf({ block: lengthUs, buffers: integer(1, 1_000_000) });

const appSchema = objectOf({
  approval: oneOf(APPROVALS).optional(),
  maxPriority: rtPriority.optional(),
  dependsOn: listOf(text).optional(),
});

export const rtApiSchema = objectOf({
  apps: z.record(z.string(), appSchema, { error: 'must be apps by the names of their tasks' }).optional(),
  systemThreads: listOf(text).optional(),
  answerUs: microseconds.optional(),
  rtPrioLimit: integer(0, MAX_RT_PRIORITY).optional(),
});

type Complain = (key: string, reason: string) => InputError;

export function readCall(entry: JsonEntry): Step {
  const json = readEntry(entry, callSchema);
  const { call, task, policy = 'SCHED_FIFO', priority } = json;
  const complain: Complain = (key, reason) =>
    new InputError(`"${entry.key}.${key}": ${reason}`, placeOf(entry.value, [key]));
  const keys: readonly string[] = call === 'request' ? REQUEST_KEYS : call === 'release' ? [] : ['task'];
  const stray = Object.keys(json).find((key) => key !== 'call' && !keys.includes(key));
  if (stray !== undefined) throw complain(stray, `"${call}" does not take it`);
  if (call === 'release') return { kind: 'rtapi', call };
  if (call !== 'request') {
    if (task === undefined) throw complain('task', `"${call}" needs the name of a task`);
    return { kind: 'rtapi', call, task };
  }
  if (priority === undefined) throw complain('priority', '"request" needs a real-time priority, from 1 to 99');
  const budget = readBudget(json, complain);
  return { kind: 'rtapi', call, policy, priority, ...(budget && { budget }) };
}

function readBudget(
  { period, cost, deadline, blocking }: z.output<typeof callSchema>,
  complain: Complain,
): Budget | undefined {
  if ((period ?? cost ?? deadline ?? blocking) === undefined) return undefined;
  if (period === undefined || cost === undefined) {
    throw complain(period === undefined ? 'period' : 'cost', 'admission needs both a "period" and a "cost"');
  }
  if (deadline !== undefined && deadline > period) throw complain('deadline', `must be at most the period, ${period}`);
  return {
    periodNs: usToNs(period),
    costNs: usToNs(cost),
    deadlineNs: usToNs(deadline ?? period),
    blockingNs: usToNs(blocking ?? 0),
  };
}

export function callToJson(step: Call): Record<string, unknown> {
  if (step.call === 'release') return { call: step.call };
  if (step.call !== 'request') return { call: step.call, task: step.task };
  const { call, policy, priority, budget } = step;
  if (budget === undefined) return { call, policy, priority };
  const { periodNs, costNs, deadlineNs, blockingNs } = budget;
  return {
    ...{ call, policy, priority, period: periodNs / US, cost: costNs / US },
    ...(deadlineNs !== periodNs && { deadline: deadlineNs / US }),
    ...(blockingNs > 0 && { blocking: blockingNs / US }),
  };
}

export function readSound(entry: JsonEntry): Step {
  const { block, buffers } = readEntry(entry, soundSchema);
  return { kind: 'sound', blockNs: usToNs(block), buffers };
}

export function readRtApi(json: z.output<typeof rtApiSchema>): RtApiSpec {
  return {
    apps: new Map(Object.entries(json.apps ?? {}).map(([name, app]) => [name, { ...UNKNOWN_APP, ...app }])),
    systemThreads: json.systemThreads ?? [],
    answerNs: usToNs(json.answerUs ?? 0),
    rtPrioLimit: json.rtPrioLimit ?? null,
  };
}

export function rtApiToJson({ apps, systemThreads, answerNs, rtPrioLimit }: RtApiSpec): Record<string, unknown> {
  const entries = [...apps].map(([name, { approval, maxPriority, dependsOn }]) => [
    name,
    {
      approval,
      ...(maxPriority !== UNKNOWN_APP.maxPriority && { maxPriority }),
      ...(dependsOn.length > 0 && { dependsOn }),
    },
  ]);
  return {
    apps: Object.fromEntries(entries),
    ...(systemThreads.length > 0 && { systemThreads }),
    ...(answerNs > 0 && { answerUs: answerNs / US }),
    ...(rtPrioLimit !== null && { rtPrioLimit }),
  };
}

/** A misspelt name would leave an app without its approval, or a system thread promotable. */
export function checkRtApiNames({ apps, systemThreads }: RtApiSpec, tasks: readonly TaskSpec[], place?: Place): void {
  const known = new Set(tasks.flatMap((task) => [task.name, ...instanceNames(task)]));
  const used = [...apps.keys(), ...[...apps.values()].flatMap(({ dependsOn }) => dependsOn), ...systemThreads];
  const unknown = used.find((name) => !known.has(name));
  if (unknown === undefined) return;
  throw new InputError(
    `"rtApi": there is no task "${unknown}". ${hint(
      unknown,
      tasks.map(({ name }) => name),
    )}`,
    place,
  );
}
