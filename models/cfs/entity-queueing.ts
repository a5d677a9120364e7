import type { QueueReason } from '../sched-class.ts';
import { updateCurr } from './accounting.ts';
import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';
import { placeWakingEntity } from './placement.ts';

export function enqueueEntity(queue: FairQueue, entity: Entity, isWaking: boolean): void {
  const isCurr = entity === queue.curr;
  const rebasesFirst = isCurr || !queue.kernel.rebasesOnFreshMinimum;
  if (!isWaking && rebasesFirst) entity.makeAbsolute();
  updateCurr(queue);
  if (!isWaking && !rebasesFirst) entity.makeAbsolute();
  queue.load += entity.weight;
  queue.nrRunning++;
  entity.onQueue = true;
  if (isWaking) placeWakingEntity(queue, entity);
  if (!isCurr) queue.timeline.insert(entity);
}

export function dequeueEntity(queue: FairQueue, entity: Entity, isSleeping: boolean, reason: QueueReason): void {
  const { kernel } = queue;
  updateCurr(queue);
  kernel.clearBuddies(entity);
  if (entity !== queue.curr) queue.timeline.remove(entity);
  queue.load -= entity.weight;
  queue.nrRunning--;
  entity.onQueue = false;
  if (!isSleeping && kernel.rebasesOnFreshMinimum) entity.makeRelative();
  // One that is coming straight back must not push the minimum past itself.
  if (reason !== 'keep-place') kernel.updateMinVruntime(queue);
  if (!isSleeping && !kernel.rebasesOnFreshMinimum) entity.makeRelative();
}

/** Starts a new slice. */
export function setNextEntity(queue: FairQueue, entity: Entity): void {
  if (entity.onQueue) queue.timeline.remove(entity);
  entity.execStartNs = queue.rq.clockNs;
  entity.ranNs = 0;
  queue.curr = entity;
}

export function putPrevEntity(queue: FairQueue, entity: Entity): void {
  if (entity.onQueue) {
    updateCurr(queue);
    queue.timeline.insert(entity);
  }
  queue.curr = null;
  queue.keepPrecision();
}
