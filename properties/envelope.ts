import type { Scenario } from '../models/scenario.ts';
import { US } from '../models/time.ts';
import { type Step, stepsOf, type TaskSpec } from '../models/workloads/task-spec.ts';

export const FEATURES = ['fork', 'yield', 'lock', 'groups', 'rt', 'rt-api'] as const;
export type Feature = (typeof FEATURES)[number];

/** A set of workloads: a victim and other tasks, which run and sleep as they like. */
export interface Envelope {
  /** The victim included. */
  readonly tasks: number;
  /** The range of the others' nice values. */
  readonly leastNice: number;
  readonly mostNice: number;
  readonly victimNice: number;
  /** No step is shorter. */
  readonly minRunNs: number;
  /** What the tasks may do besides. */
  readonly allow: readonly Feature[];
}

export const DEFAULT_ENVELOPE: Envelope = {
  tasks: 2,
  leastNice: -20,
  mostNice: 0,
  victimNice: 0,
  minRunNs: 100 * US,
  allow: [],
};

const PLAIN_STEPS: readonly Step['kind'][] = ['run', 'sleep', 'timer'];
const SYNC_STEPS: readonly Step['kind'][] = [
  'runtime', 'yield', 'lock', 'unlock', 'signal', 'broad', 'barrier', 'suspend', 'resume', 'sem_post', 'sem_wait', 'wait',
  'sync', 'fork',
]; // prettier-ignore

export function onlyRunsAndSleeps(task: TaskSpec): boolean {
  return stepsOf(task).every(({ kind }) => PLAIN_STEPS.includes(kind));
}

/** Any step that is not known to be harmless counts. */
export function changesScheduling(task: TaskSpec): boolean {
  const isHarmless = ({ kind }: Step): boolean => PLAIN_STEPS.includes(kind) || SYNC_STEPS.includes(kind);
  return task.phases.some(({ scheduling, group }) => scheduling ?? group) || !stepsOf(task).every(isHarmless);
}

/** Why no plain envelope holds the scenario, if none does. */
export function whyOutsideEnvelopes({ tasks, hackbench }: Scenario): string | undefined {
  if (hackbench !== null && hackbench.groups > 0) return 'hackbench forks';
  const live = tasks.filter(({ instances }) => instances > 0);
  for (const task of live) {
    const step = stepsOf(task).find(({ kind }) => !PLAIN_STEPS.includes(kind));
    if (task.policy !== 'SCHED_OTHER') return `"${task.name}" is ${task.policy}`;
    if (task.group !== '/') return `"${task.name}" is in a group`;
    if (step !== undefined) return `"${task.name}" has a "${step.kind}" step`;
    if (changesScheduling(task)) return `"${task.name}" changes its scheduling`;
    if (timerCount(task) > 1) return `"${task.name}" has several timers`;
    if (shortestStepNs(task) === 0) return `"${task.name}" has a sleep or a timer of no length`;
  }
  return live.length === 0 ? 'there is no task' : undefined;
}

/** The smallest envelopes that hold a scenario: one for a victim at each of its nice values. */
export function envelopesOf(scenario: Scenario): Envelope[] | null {
  if (whyOutsideEnvelopes(scenario) !== undefined) return null;
  const live = scenario.tasks.filter(({ instances }) => instances > 0);
  const counts = new Map<number, number>();
  for (const { priority, instances } of live) counts.set(priority, (counts.get(priority) ?? 0) + instances);
  const tasks = live.reduce((sum, { instances }) => sum + instances, 0);
  const minRunNs = live.reduce((least, task) => Math.min(least, shortestStepNs(task)), Infinity);
  return [...counts].map(([victimNice, count]) => {
    const others = [...counts.keys()].filter((nice) => nice !== victimNice || count > 1 || tasks === 1);
    return { tasks, leastNice: Math.min(...others), mostNice: Math.max(...others), victimNice, minRunNs, allow: [] };
  });
}

function timerCount(task: TaskSpec): number {
  return new Set(stepsOf(task).flatMap((step) => (step.kind === 'timer' ? [step.ref] : []))).size;
}

/**
 * The bound uses the shortest step only to limit how often a task wakes. A timer can leave any short time to sleep, but
 * fires once a period, so it counts as a second source of wake-ups.
 */
function shortestStepNs(task: TaskSpec): number {
  const gapNs = (step: Step): number =>
    step.kind === 'timer' ? step.periodNs : step.kind === 'sleep' ? step.lengthNs : Infinity;
  return stepsOf(task).reduce((least, step) => Math.min(least, gapNs(step)), Infinity) / (1 + timerCount(task));
}
