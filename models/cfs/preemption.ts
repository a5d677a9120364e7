import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';

/** Whether `entity` is ahead of `other` by more than the wake-up granularity, scaled for `other`. */
export function leadsByGranularity(entity: Entity, other: Entity): boolean {
  return entity.vruntimeNs - other.vruntimeNs > other.granularityNs;
}

/** A buddy may go before the leftmost as long as that is not too unfair. */
export function mayGoFirst(buddy: Entity | null, leftmost: Entity): buddy is Entity {
  return buddy !== null && !leadsByGranularity(buddy, leftmost);
}

export function leadOverLeftmostNs(queue: FairQueue, curr: Entity): number {
  return curr.vruntimeNs - (queue.timeline.leftmost as Entity).vruntimeNs;
}

/** The last buddy is marked only in a crowded queue, where a preempted task would otherwise lose its cache. */
export function isCrowded(queue: FairQueue): boolean {
  return queue.nrRunning >= queue.tunables.nrLatency;
}

export function markBuddy(entity: Entity, kind: 'next' | 'last' | 'skip'): void {
  for (let level: Entity | null = entity; level !== null; level = level.parent) {
    if (kind === 'next') level.queue.next = level;
    else if (kind === 'last') level.queue.last = level;
    else level.queue.skip = level;
  }
}

/** The ancestor of `entity`, or itself, that shares a queue with an ancestor of `other`: only there do they compete. */
export function rivalOf(entity: Entity, other: Entity): Entity {
  for (let level = entity; ; level = level.parent as Entity) {
    for (let otherLevel: Entity | null = other; otherLevel !== null; otherLevel = otherLevel.parent) {
      if (otherLevel.queue === level.queue) return level;
    }
  }
}
