import type { Entity } from '../../models/cfs/entity.ts';
import type { FairQueue } from '../../models/cfs/fair-queue.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import { prioOf, toKernel } from '../trace/events.ts';
import type { TracedTask } from './cast.ts';
import type { Knowledge } from './knowledge.ts';

export interface QueueEntry {
  /** A thread's name, or a group's path. */
  readonly name: string;
  readonly pid: number | null;
  readonly prio: number | null;
  readonly group: string;
  /** Decimal digits, as it may need 64 bits. Null for a real-time task, and where the trace has not shown it. */
  readonly vruntime: string | null;
  /** Any of `running`, `next buddy`, `last buddy` and `skip buddy`. */
  readonly marks: readonly string[];
}

/** The model's runnable tasks and groups: the real-time ones in order, then the fair ones by vruntime. */
export interface QueueSnapshot {
  readonly minVruntime: string | null;
  readonly isThrottled: boolean;
  readonly entries: readonly QueueEntry[];
}

function describe(task: TracedTask): Pick<QueueEntry, 'name' | 'pid' | 'prio' | 'group'> {
  return { name: task.comm, pid: task.pid, prio: prioOf(task.priority, task.nice), group: task.entity.queue.path };
}

function fairEntries(queue: FairQueue, knowledge: Knowledge): QueueEntry[] {
  const { curr, next, last, skip } = queue;
  const entities = [...(curr?.onQueue ? [curr] : []), ...queue.timeline.toArray()].sort(
    (a, b) => a.vruntimeNs - b.vruntimeNs,
  );
  const holders = Object.entries({ running: curr, 'next buddy': next, 'last buddy': last, 'skip buddy': skip });
  return entities.flatMap((entity: Entity) => {
    const { task, ownQueue } = entity;
    const who = task ? describe(task as TracedTask) : { name: entity.name, pid: null, prio: null, group: queue.path };
    const vruntime = knowledge.isKnown(entity) ? toKernel(entity.vruntimeNs, entity.originNs) : null;
    const marks = holders.filter(([, holder]) => holder === entity).map(([mark]) => mark);
    return [{ ...who, vruntime, marks }, ...(ownQueue ? fairEntries(ownQueue, knowledge) : [])];
  });
}

export function snapshotOf(rq: RunQueue, knowledge: Knowledge): QueueSnapshot {
  const { root, rt, current } = rq;
  const realTime = rt.queue.toArray().map((task) => ({
    ...describe(task as TracedTask),
    vruntime: null,
    marks: task === current ? ['running'] : [],
  }));
  return {
    minVruntime: knowledge.isMinKnown(root) ? toKernel(root.minVruntimeNs, root.originNs) : null,
    isThrottled: rt.bandwidth.isThrottled,
    entries: [...realTime, ...fairEntries(root, knowledge)],
  };
}
