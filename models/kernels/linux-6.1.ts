import { raiseMinVruntime, updateCurr } from '../cfs/accounting.ts';
import { scaleTruncating } from '../cfs/arithmetic.ts';
import type { Entity } from '../cfs/entity.ts';
import type { FairQueue } from '../cfs/fair-queue.ts';
import { pickInPlace } from '../cfs/pick-in-place.ts';
import {
  isCrowded,
  leadOverLeftmostNs,
  leadsByGranularity,
  markBuddy,
  mayGoFirst,
  rivalOf,
} from '../cfs/preemption.ts';
import { shareOfPeriodNs } from '../cfs/slice.ts';
import { IDLE_LOAD } from '../cfs/weights.ts';
import { putAndPick, type RunQueue } from '../run-queue.ts';
import type { Task } from '../task.ts';
import { US } from '../time.ts';
import { COMMON_RULES, COMMON_SYSCTL } from './common-rules.ts';
import type { Kernel } from './kernel.ts';

/** The load rules out nearly every queue, without a walk. */
function hasOnlyIdleTasks({ curr, timeline, nrRunning, load }: FairQueue): boolean {
  if (nrRunning === 0 || load !== nrRunning * IDLE_LOAD.weight) return false;
  return [...timeline.toArray(), ...(curr?.onQueue ? [curr] : [])].every((entity) => entity.isIdlePolicy);
}

/** The period counts the runnable tasks of all groups. */
function sliceNs(queue: FairQueue, entity: Entity): number {
  const { rq, tunables } = queue;
  const leastNs =
    entity.isIdlePolicy && !hasOnlyIdleTasks(queue) ? tunables.idleMinGranularityNs : tunables.minGranularityNs;
  return Math.max(shareOfPeriodNs(entity, rq.fair.taskCount), leastNs);
}

function checkPreemptTick(queue: FairQueue, curr: Entity): boolean {
  const sliceNs = queue.kernel.sliceNs(queue, curr);
  if (curr.ranNs <= sliceNs) {
    return curr.ranNs >= queue.tunables.minGranularityNs && leadOverLeftmostNs(queue, curr) > sliceNs;
  }
  queue.kernel.clearBuddies(curr);
  return true;
}

function checkPreemptWakeup(rq: RunQueue, current: Task, woken: Task): boolean {
  if (woken.priority > 0) return true;
  if (rq.needResched) return false;
  if (current.policy === 'SCHED_IDLE' && woken.policy !== 'SCHED_IDLE') return true;
  if (woken.policy !== 'SCHED_OTHER') return false;
  const loser = rivalOf(current.entity, woken.entity);
  const winner = rivalOf(woken.entity, loser);
  updateCurr(loser.queue);
  if (!leadsByGranularity(loser, winner)) return false;
  markBuddy(winner, 'next');
  if (loser.task !== null && loser.onQueue && isCrowded(loser.queue)) markBuddy(loser, 'last');
  return true;
}

/** The running entity goes before a waiting one only if it is strictly behind. */
function earlier(curr: Entity | null, waiting: Entity | null): Entity | null {
  return waiting === null || (curr !== null && curr.vruntimeNs < waiting.vruntimeNs) ? curr : waiting;
}

function pickNextEntity(queue: FairQueue, curr: Entity | null): Entity {
  const { timeline } = queue;
  const leftmost = earlier(curr, timeline.leftmost) as Entity;
  if (mayGoFirst(queue.next, leftmost)) return queue.next;
  if (mayGoFirst(queue.last, leftmost)) return queue.last;
  if (queue.skip !== leftmost) return leftmost;
  const second = leftmost === curr ? timeline.leftmost : earlier(curr, timeline.successor(leftmost));
  return mayGoFirst(second, leftmost) ? second : leftmost;
}

/** Each mark is dropped upwards for as long as it leads to this entity. */
function clearBuddies(entity: Entity): void {
  let level: Entity | null;
  for (level = entity; level !== null && level.queue.last === level; level = level.parent) level.queue.last = null;
  for (level = entity; level !== null && level.queue.next === level; level = level.parent) level.queue.next = null;
  for (level = entity; level !== null && level.queue.skip === level; level = level.parent) level.queue.skip = null;
}

function yieldTask(rq: RunQueue, { entity, policy }: Task): void {
  if (rq.fair.taskCount === 1 && !rq.rt.mayRun) return;
  rq.kernel.clearBuddies(entity);
  if (policy !== 'SCHED_BATCH') updateCurr(entity.queue);
  // Stryker disable next-line StringLiteral: any other kind marks a skip too.
  markBuddy(entity, 'skip');
}

function pickNextTask(rq: RunQueue, previous: Task | null): Task | null {
  const staysFair = previous !== null && previous.priority === 0 && !rq.rt.mayRun && rq.root.nrRunning > 0;
  return staysFair ? pickInPlace(rq, previous) : putAndPick(rq, previous);
}

export const LINUX_6_1: Kernel = {
  name: '6.1',
  base: '6.1',
  ...COMMON_RULES,
  sysctl: {
    ...COMMON_SYSCTL,
    sched_min_granularity_ns: 750 * US,
    sched_idle_min_granularity_ns: 750 * US,
    sched_rr_timeslice_ms: 100,
  },
  // The tunables are plain files in debugfs, and writing one does not compute this again.
  nrLatency: () => 8,
  invert: (weight) => Math.floor((2 ** 32 - 1) / weight),
  scale: scaleTruncating,
  updateMinVruntime: (queue) => raiseMinVruntime(queue, queue.curr !== null && queue.curr.onQueue ? queue.curr : null),
  sleeperCreditNs: ({ tunables }, entity) =>
    (entity.isIdlePolicy ? tunables.minGranularityNs : tunables.latencyNs) >> 1,
  sliceNs,
  checkPreemptTick,
  checkPreemptWakeup,
  pickNextEntity,
  clearBuddies,
  yieldTask,
  pickNextTask,
  firstRrSliceTicks: (tunables) => tunables.rrSliceTicks,
  favoursGroupOfSleeper: true,
  rebasesOnFreshMinimum: true,
  rebasesSleepers: true,
  setsNextBeforeEnqueue: false,
  skipsIdleChanges: true,
  renicesInPlace: false,
  reschedulesOnGroupMove: true,
  chargesInheritedRt: true,
  alignsRtPeriods: false,
  forkInheritsRrSlice: false,
  letsOwnerLeaveIdle: true,
  socketCapacity: 278,
};
