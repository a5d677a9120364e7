import { MAX_RT_PRIORITY } from '../models/policy.ts';
import { type AppSpec, DEFAULT_RT_API, UNKNOWN_APP } from '../models/rt-api/calls.ts';
import { defineScenario, type Scenario } from '../models/scenario.ts';
import { US } from '../models/time.ts';
import {
  defineTask,
  FOREVER,
  type Phase,
  run,
  sleep,
  type Step,
  type TaskSpec,
} from '../models/workloads/task-spec.ts';
import type { Target } from './target.ts';

export const ACTIONS = ['none', 'yield', 'fork', 'lock', 'promote', 'demote'] as const;
export type Action = (typeof ACTIONS)[number];

/** Run, act, sleep; `repeat` times over. */
export interface Burst {
  readonly repeat: number;
  readonly runUs: number;
  readonly action: Action;
  /** The index of the task that is promoted, demoted or imitated by a child. */
  readonly other: number;
  /** 0 for no sleep. */
  readonly sleepUs: number;
}

/** A task that repeats its bursts for ever. */
export interface Actor {
  readonly nice: number;
  /** 0 for a fair task. */
  readonly rtPriority: number;
  /** The `cpu.shares` of its group, or 0 for the root. Tasks with equal shares are in one group. */
  readonly shares: number;
  readonly delayUs: number;
  readonly bursts: readonly Burst[];
}

/** A workload as the search sees it: plain data. The first actor is the victim. */
export interface Candidate {
  readonly actors: readonly Actor[];
  /** Only a wait that has begun by this time counts, so a run can stop as soon as that wait ends. */
  readonly setupUs: number;
  /** For the hardware's delays. With 0 they always take their longest. */
  readonly seed: number;
  /** Tasks promote and demote through the RT API, all approved, in place of plain system calls. */
  readonly callsApi?: boolean;
}

export const VICTIM = 'victim';

function actorName(index: number): string {
  return index === 0 ? VICTIM : `t${index}`;
}

const groupOf = (shares: number): string => (shares === 0 ? '/' : `/shares-${shares}`);

export function scenarioOf(
  { platform }: Target,
  { actors, seed, callsApi = false }: Candidate,
  durationNs: number,
): Scenario {
  const children: TaskSpec[] = [];
  const stepsOf = ({ runUs, action, other, sleepUs }: Burst, self: number): Step[] => {
    const index = other % actors.length;
    const steps = [run(runUs * US)];
    if (action === 'yield') steps.push({ kind: 'yield' });
    if (action === 'lock')
      steps.splice(0, 1, { kind: 'lock', ref: 'm' }, run(runUs * US), { kind: 'unlock', ref: 'm' });
    if (action === 'promote') steps.push(...promotion(self, index, callsApi));
    if (action === 'demote') steps.push(demotion(index, callsApi));
    if (action === 'fork') {
      const name = `child${children.length + 1}`;
      children.push(childOf(name, actors[self] as Actor, actors[index] as Actor));
      steps.push({ kind: 'fork', task: name });
    }
    return sleepUs === 0 ? steps : [...steps, sleep(sleepUs * US)];
  };
  const tasks = actors.map((actor, index) => {
    const phases = actor.bursts.map((burst, at) => ({
      name: `p${at + 1}`,
      loop: burst.repeat,
      steps: stepsOf(burst, index),
    }));
    return { ...taskOf(actorName(index), actor), delayNs: actor.delayUs * US, phases: flattened(phases) };
  });
  return defineScenario({
    ...platform,
    tasks: [...tasks, ...children],
    cgroups: new Map(actors.flatMap(({ shares }) => (shares === 0 ? [] : [[groupOf(shares), shares]]))),
    durationNs,
    rtApi: callsApi ? { ...DEFAULT_RT_API, apps: new Map(tasks.map(({ name }) => [name, APPROVED])) } : null,
    ...(platform.hardware.timing.maxNonPreemptibleNs > 0 && { seed, delays: seed === 0 ? 'longest' : 'random' }),
  });
}

const APPROVED: AppSpec = { ...UNKNOWN_APP, approval: 'manifest' };

/** Later tasks are promoted higher, so that one can preempt another to demote it. The API promotes a service with its client. */
function promotion(self: number, other: number, callsApi: boolean): Step[] {
  const task = actorName(other);
  const claim = { policy: 'SCHED_FIFO', priority: Math.min(MAX_RT_PRIORITY, 1 + (callsApi ? self : other)) } as const;
  if (!callsApi) return [{ kind: 'setscheduler', task, ...claim }];
  const request: Step = { kind: 'rtapi', call: 'request', ...claim };
  return other === self ? [request] : [{ kind: 'rtapi', call: 'depend', task }, request];
}

function demotion(other: number, callsApi: boolean): Step {
  return callsApi
    ? { kind: 'rtapi', call: 'release' }
    : { kind: 'setscheduler', task: actorName(other), policy: 'SCHED_OTHER' };
}

function taskOf(name: string, { nice, rtPriority, shares }: Actor): TaskSpec {
  const scheduling = rtPriority > 0 ? ({ policy: 'SCHED_FIFO', priority: rtPriority } as const) : { priority: nice };
  return defineTask(name, [], { ...scheduling, group: groupOf(shares), loop: FOREVER });
}

/** A child keeps its parent's attributes, runs once for as long as `pattern` first does, and exits. */
function childOf(name: string, parent: Actor, pattern: Actor): TaskSpec {
  const steps = [run((pattern.bursts[0] as Burst).runUs * US)];
  return { ...taskOf(name, parent), instances: 0, loop: 1, phases: [{ name: 'main', loop: 1, steps }] };
}

/** Phases are only needed to repeat a part. */
function flattened(phases: readonly Phase[]): readonly Phase[] {
  if (phases.length > 1 && phases.some(({ loop }) => loop > 1)) return phases;
  return [{ name: 'main', loop: 1, steps: phases.flatMap(({ steps }) => steps) }];
}
