import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';
import { NICE_0_WEIGHT } from './weights.ts';

/** A length "scaled for" an entity: times 1024, over its weight. */
export function calcDeltaFair(queue: FairQueue, entity: Entity, deltaNs: number): number {
  if (entity.weight === NICE_0_WEIGHT) return deltaNs;
  return queue.kernel.scale(deltaNs, NICE_0_WEIGHT, entity.inverseWeight);
}

/** All of MCFS: the weighted delta is divided by the cut-rate and rounded down. Nothing else is scaled. */
export function cutDelta(weightedNs: number, cutRate: number): number {
  return Math.floor(weightedNs / cutRate);
}

export function vruntimeDeltaNs(queue: FairQueue, entity: Entity, deltaNs: number): number {
  return cutDelta(calcDeltaFair(queue, entity, deltaNs), queue.tunables.cutRate);
}

/** Charges the queue's running entity for the time since its last charge. */
export function updateCurr(queue: FairQueue): void {
  const { curr, rq } = queue;
  if (curr === null) return;
  const deltaNs = rq.clockNs - curr.execStartNs;
  if (deltaNs <= 0) return;
  curr.execStartNs = rq.clockNs;
  curr.ranNs += deltaNs;
  curr.vruntimeNs += queue.kernel.vruntimeDeltaNs(queue, curr, deltaNs);
  queue.kernel.updateMinVruntime(queue);
  rq.observer?.charged(curr, deltaNs);
}

/** `min_vruntime` follows the smaller of the current and the leftmost, and never falls. */
export function raiseMinVruntime(queue: FairQueue, curr: Entity | null): void {
  const { leftmost } = queue.timeline;
  // The usual case, and one that need not wait for the arithmetic of the charge.
  if (leftmost !== null && leftmost.vruntimeNs <= queue.minVruntimeNs) return;
  const least = curr === null || (leftmost !== null && leftmost.vruntimeNs < curr.vruntimeNs) ? leftmost : curr;
  if (least !== null && least.vruntimeNs > queue.minVruntimeNs) queue.minVruntimeNs = least.vruntimeNs;
}
