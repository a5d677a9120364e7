import { raiseMinVruntime, updateCurr } from '../cfs/accounting.ts';
import { scaleRounding } from '../cfs/arithmetic.ts';
import type { Entity } from '../cfs/entity.ts';
import type { FairQueue } from '../cfs/fair-queue.ts';
import {
  isCrowded,
  leadOverLeftmostNs,
  leadsByGranularity,
  markBuddy,
  mayGoFirst,
  rivalOf,
} from '../cfs/preemption.ts';
import { shareOfPeriodNs } from '../cfs/slice.ts';
import { putAndPick, type RunQueue } from '../run-queue.ts';
import type { Task } from '../task.ts';
import { MS } from '../time.ts';
import { COMMON_RULES, COMMON_SYSCTL } from './common-rules.ts';
import type { Kernel } from './kernel.ts';

function checkPreemptTick(queue: FairQueue, curr: Entity): boolean {
  const sliceNs = queue.kernel.sliceNs(queue, curr);
  if (curr.ranNs > sliceNs) {
    queue.kernel.clearBuddies(curr);
    return true;
  }
  if (curr.ranNs < queue.tunables.minGranularityNs) return false;
  // The kernel compares unsigned, so trailing the leftmost looks like a huge lead.
  const leadNs = leadOverLeftmostNs(queue, curr);
  return leadNs > sliceNs || leadNs < 0;
}

function checkPreemptWakeup(rq: RunQueue, current: Task, woken: Task): boolean {
  let loser = current.entity;
  if (woken.priority === 0) {
    if (rq.needResched || woken.policy !== 'SCHED_OTHER') return false;
    if (current.policy !== 'SCHED_IDLE') {
      updateCurr(loser.queue);
      loser = rivalOf(current.entity, woken.entity);
      if (!leadsByGranularity(loser, rivalOf(woken.entity, loser))) return false;
    }
  }
  if (loser.task !== null && loser.onQueue && !loser.isIdlePolicy && isCrowded(loser.queue)) markBuddy(loser, 'last');
  return true;
}

/** This kernel has a next buddy too, but with its default features nothing ever marks one. */
function pickNextEntity(queue: FairQueue): Entity {
  const leftmost = queue.timeline.leftmost as Entity;
  return mayGoFirst(queue.last, leftmost) ? queue.last : leftmost;
}

function clearBuddies(entity: Entity): void {
  for (let level: Entity | null = entity; level !== null; level = level.parent) {
    if (level.queue.last === level) level.queue.last = null;
  }
}

function yieldTask(rq: RunQueue, { entity, policy }: Task): void {
  const { queue } = entity;
  if (queue.nrRunning === 1) return;
  rq.kernel.clearBuddies(entity);
  if (!rq.tunables.compatYield && policy !== 'SCHED_BATCH') return updateCurr(queue);
  const rightmost = queue.timeline.rightmost as Entity;
  if (rightmost.vruntimeNs >= entity.vruntimeNs) entity.vruntimeNs = rightmost.vruntimeNs + 1;
}

export const LINUX_2_6_35: Kernel = {
  name: '2.6.35',
  base: '2.6.35',
  ...COMMON_RULES,
  sysctl: { ...COMMON_SYSCTL, sched_min_granularity_ns: 2 * MS, sched_compat_yield: 0 },
  nrLatency: (latencyNs, minGranularityNs) => Math.ceil(latencyNs / minGranularityNs),
  invert: (weight) => 1 + Math.floor((2 ** 32 - Math.floor(weight / 2)) / (weight + 1)),
  scale: scaleRounding,
  // The current counts even as it goes to sleep.
  updateMinVruntime: (queue) => raiseMinVruntime(queue, queue.curr),
  sleeperCreditNs: (queue) => queue.tunables.latencyNs >> 1,
  sliceNs: (queue, entity) => shareOfPeriodNs(entity, queue.nrRunning),
  checkPreemptTick,
  checkPreemptWakeup,
  pickNextEntity,
  clearBuddies,
  yieldTask,
  pickNextTask: putAndPick,
  // Every task inherits the one second that the first task of all starts with.
  firstRrSliceTicks: (tunables) => tunables.hz,
  favoursGroupOfSleeper: false,
  rebasesOnFreshMinimum: false,
  rebasesSleepers: false,
  setsNextBeforeEnqueue: true,
  skipsIdleChanges: false,
  renicesInPlace: true,
  reschedulesOnGroupMove: false,
  chargesInheritedRt: false,
  alignsRtPeriods: true,
  forkInheritsRrSlice: true,
  letsOwnerLeaveIdle: false,
  // A buffer of 114,688 bytes over 320 a message. Both follow the size of `sk_buff`; a test holds this to the recordings.
  socketCapacity: 359,
};
