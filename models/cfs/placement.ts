import { calcDeltaFair, updateCurr } from './accounting.ts';
import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';

/** A sleeper returns at most its credit behind, so that sleeping cannot bank CPU time. */
export function wakingVruntimeNs(queue: FairQueue, entity: Entity): number {
  return Math.max(entity.vruntimeNs, queue.minVruntimeNs - queue.kernel.sleeperCreditNs(queue, entity));
}

export function placeWakingEntity(queue: FairQueue, entity: Entity): void {
  entity.adoptOrigin();
  entity.vruntimeNs = queue.kernel.wakingVruntimeNs(queue, entity);
}

/** A newcomer starts a slice late, so that forking cannot take the period that was promised to the others. */
export function placeNewEntity(queue: FairQueue, entity: Entity): void {
  const debitNs = calcDeltaFair(queue, entity, queue.kernel.sliceNs(queue, entity));
  entity.adoptOrigin();
  entity.vruntimeNs = Math.max(entity.vruntimeNs, queue.minVruntimeNs + debitNs);
}

/** Leaves the child's vruntime relative: `min_vruntime` may move before it is first woken. */
export function placeForkedEntity(queue: FairQueue, child: Entity): void {
  updateCurr(queue);
  const parent = queue.curr;
  if (parent !== null) child.vruntimeNs = parent.vruntimeNs;
  placeNewEntity(queue, child);
  if (queue.tunables.childRunsFirst && parent !== null && parent.vruntimeNs < child.vruntimeNs) {
    [parent.vruntimeNs, child.vruntimeNs] = [child.vruntimeNs, parent.vruntimeNs];
    queue.rq.needResched = true;
  }
  child.makeRelative();
}
