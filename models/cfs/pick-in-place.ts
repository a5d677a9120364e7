import type { RunQueue } from '../run-queue.ts';
import type { Task } from '../task.ts';
import { updateCurr } from './accounting.ts';
import { putPrevEntity, setNextEntity } from './entity-queueing.ts';
import type { Entity } from './entity.ts';
import type { FairQueue } from './fair-queue.ts';
import { rivalOf } from './preemption.ts';

/**
 * A reschedule from one fair task to another that picks before it puts anything back. Whatever is picked again, the task
 * or a group above it, keeps its slice and its buddy marks.
 */
export function pickInPlace(rq: RunQueue, previous: Task): Task {
  const next = pickWithoutPutting(rq);
  if (next === previous) return next;
  const shared = rivalOf(previous.entity, next.entity).queue;
  for (let level = previous.entity; ; level = level.parent as Entity) {
    putPrevEntity(level.queue, level);
    if (level.queue === shared) break;
  }
  for (let level = next.entity; ; level = level.parent as Entity) {
    rq.kernel.clearBuddies(level);
    setNextEntity(level.queue, level);
    if (level.queue === shared) return next;
  }
}

function pickWithoutPutting(rq: RunQueue): Task {
  for (let queue = rq.root; ;) {
    const curr = queue.curr !== null && queue.curr.onQueue ? queue.curr : null;
    if (curr !== null) updateCurr(queue);
    const entity = rq.kernel.pickNextEntity(queue, curr);
    rq.observer?.picked(queue, entity);
    if (entity.task !== null) return entity.task;
    queue = entity.ownQueue as FairQueue;
  }
}
