import type { Entity } from '../../../models/cfs/entity.ts';
import type { FairQueue } from '../../../models/cfs/fair-queue.ts';
import { MAX_SHARES, MIN_SHARES } from '../../../models/cfs/weights.ts';
import type { Policy } from '../../../models/policy.ts';
import { RunQueue } from '../../../models/run-queue.ts';
import type { Platform } from '../../../models/scenario.ts';
import { Task } from '../../../models/task.ts';
import { SYSCTL_RANGES } from '../../../models/tunables.ts';
import type { Inputs } from '../lemma.ts';

/** A charge comes at least once a tick, which is at most 0.1 s. This is 68 s. */
export const MOST_CHARGE_NS = 2 ** 36;
/** Twice the point at which a queue moves its origin. */
export const MOST_VRUNTIME_NS = 2 ** 51;
export const MOST_CUT_RATE = 2 ** 20;
export const MOST_CARRY = 2 ** 32;

export const ANY_SETTINGS = 'any weights and settings';

/** A real, empty run queue, whose tunables and `min_vruntime` are any. */
export function anyQueue(any: Inputs, platform: Platform, rq = new RunQueue(platform)): FairQueue {
  Object.assign(rq.tunables, {
    cutRate: any.integer('cutRate', 1, MOST_CUT_RATE),
    latencyNs: any.integer('latencyNs', ...SYSCTL_RANGES.sched_latency_ns),
    minGranularityNs: any.integer('minGranularityNs', ...SYSCTL_RANGES.sched_min_granularity_ns),
    idleMinGranularityNs: any.integer('idleMinGranularityNs', ...SYSCTL_RANGES.sched_idle_min_granularity_ns),
    wakeupGranularityNs: any.integer('wakeupGranularityNs', ...SYSCTL_RANGES.sched_wakeup_granularity_ns),
    nrLatency: any.integer('nrLatency', 1, 10_000),
  });
  rq.root.minVruntimeNs = any.integer('minVruntimeNs', -MOST_VRUNTIME_NS, MOST_VRUNTIME_NS);
  return rq.root;
}

/**
 * A sleeping task. Its inverse weight is not tied to its weight, which covers every table and every group's shares. Nor
 * is its granularity, until the lemma calls `setLoad`.
 */
export function anySleeper(any: Inputs, queue: FairQueue, name: string, policy: Policy = 'SCHED_OTHER'): Entity {
  const { tunables } = queue;
  const { wakeupGranularityNs } = tunables;
  // A new task scales this tunable, and only translated code may compute with an input.
  Object.assign(tunables, { wakeupGranularityNs: 0 });
  const { entity } = new Task(queue.rq, name, { policy, nice: 0, rtPriority: 0 });
  Object.assign(tunables, { wakeupGranularityNs });
  entity.weight = any.integer(`${name}.weight`, MIN_SHARES, MAX_SHARES);
  entity.inverseWeight = any.integer(`${name}.inverseWeight`, 2 ** 13, 2 ** 31);
  entity.granularityNs = any.integer(`${name}.granularityNs`, 0, MOST_VRUNTIME_NS);
  entity.vruntimeNs = any.integer(`${name}.vruntimeNs`, -MOST_VRUNTIME_NS, MOST_VRUNTIME_NS);
  entity.carry = any.integer(`${name}.carry`, 0, MOST_CARRY);
  return entity;
}

/** Waiting tasks, put into the tree in this order. The lemma must assume `inOrder` of them. */
export function anyWaiting(any: Inputs, queue: FairQueue, names: readonly string[]): Entity[] {
  const entities = names.map((name) => anySleeper(any, queue, name));
  const vruntimesNs = entities.map(({ vruntimeNs }) => vruntimeNs);
  for (const entity of entities) {
    entity.vruntimeNs = 0;
    queue.timeline.insert(entity);
    countIn(any, entity);
  }
  entities.forEach((entity, index) => (entity.vruntimeNs = vruntimesNs[index] as number));
  return entities;
}

export function inOrder(entities: readonly Entity[]): boolean {
  let previousNs = -Infinity;
  for (const { vruntimeNs } of entities) {
    if (vruntimeNs < previousNs) return false;
    previousNs = vruntimeNs;
  }
  return true;
}

/** The running task. It was last charged when the clock stood at 0. */
export function anyRunning(any: Inputs, queue: FairQueue, policy?: Policy): Entity {
  const entity = anySleeper(any, queue, 'running', policy);
  entity.ranNs = any.integer('running.ranNs', 0, MOST_VRUNTIME_NS);
  queue.curr = entity;
  queue.rq.current = entity.task;
  queue.rq.clockNs = any.integer('deltaNs', 0, MOST_CHARGE_NS);
  countIn(any, entity);
  return entity;
}

function countIn(any: Inputs, entity: Entity): void {
  const { queue } = entity;
  entity.onQueue = (entity.task as Task).isRunnable = true;
  queue.nrRunning++;
  queue.rq.fair.taskCount++;
  queue.load = any.integer('load', MIN_SHARES, 2 ** 32 - 1);
}
