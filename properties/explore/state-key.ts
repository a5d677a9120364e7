import type { Task } from '../../models/task.ts';
import type { World } from './world.ts';

/** States with one key have the same futures. */
export type StateKey = (world: World) => string;

/** A key is the bytes of some numbers, which is exact and far quicker than their digits. */
const numbers = new Float64Array(256);
const bytes = Buffer.from(numbers.buffer);
let count = 0;

function put(value: number | boolean | undefined = -1): void {
  // Adding 0 turns -0 into 0.
  numbers[count++] = Number(value) + 0;
}

/** A scope has far fewer than 13 tasks, which is as many as one number holds. */
function putOrder(queued: readonly { readonly id: number }[]): void {
  put(queued.reduce((order, { id }) => 16 * order + id + 1, 0));
}

/** Starts a key with who is where, which is the same in both kinds. */
function putPlaces({ rq, tasks, phase }: World): void {
  const { root, rt } = rq;
  count = 0;
  put(phase);
  put(rq.current?.id);
  put(rq.needResched);
  put(root.next?.id);
  put(root.last?.id);
  put(root.skip?.id);
  putOrder(root.timeline.toArray());
  putOrder(rt.queue.taskCount > 1 ? rt.queue.toArray() : []);
  put(rt.bandwidth.usedNs);
  put(rt.bandwidth.isThrottled);
  for (const { isRunnable, priority } of tasks) put(2 * priority + Number(isRunnable));
}

const finish = (): string => bytes.toString('latin1', 0, 8 * count);

/** All that a rule could read, as it stands. Time never comes back, so a search by this key never ends. */
export const plainKey: StateKey = (world) => {
  const { rq, tasks } = world;
  putPlaces(world);
  put(rq.clockNs);
  put(rq.root.minVruntimeNs);
  put(rq.rt.bandwidth.periodEndNs);
  for (const { entity } of tasks) {
    put(entity.vruntimeNs);
    put(entity.execStartNs);
    put(entity.ranNs);
    put(entity.carry);
    put(entity.above?.id);
    put(entity.isRed);
  }
  return finish();
};

function lagNs({ entity, priority, isRunnable }: Task): number {
  const { queue, vruntimeNs } = entity;
  if (priority > 0) return vruntimeNs;
  return (isRunnable ? vruntimeNs : queue.kernel.wakingVruntimeNs(queue, entity)) - queue.minVruntimeNs;
}

/**
 * Only what the built-in rules can tell apart. They read differences of vruntimes and of times, and the tree's order.
 * They lift every sleeper below the credit to the same place, and end all turns longer than `longestSliceNs` alike.
 */
export function normalKey(longestSliceNs: number): StateKey {
  return (world) => {
    const { clockNs, root, current, rt, tunables } = world.rq;
    putPlaces(world);
    put(Math.min(root.curr?.ranNs ?? 0, longestSliceNs + 1));
    put(clockNs - (current?.entity.execStartNs ?? clockNs));
    if (tunables.rtRuntimeNs !== Infinity) {
      put(clockNs % tunables.rtPeriodNs);
      put(rt.bandwidth.periodEndNs - clockNs);
    }
    for (const task of world.tasks) put(lagNs(task));
    return finish();
  };
}
