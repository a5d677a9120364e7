import type { Entity } from '../../models/cfs/entity.ts';
import type { Task } from '../../models/task.ts';
import type { World } from './world.ts';

/** States with one key have the same futures. */
export type StateKey = (world: World) => string;

/** Who is where: the same in both keys. */
function places({ rq, tasks, phase }: World): unknown[] {
  const { root, rt } = rq;
  return [
    phase,
    rq.current?.id,
    Number(rq.needResched),
    root.next?.id,
    root.last?.id,
    root.skip?.id,
    root.timeline
      .toArray()
      .map(({ id }) => id)
      .join(''),
    rt.queue.first?.id,
    rt.bandwidth.usedNs,
    Number(rt.bandwidth.isThrottled),
    tasks.map(({ isRunnable, priority, rtNext }) => `${Number(isRunnable)}${priority}${rtNext?.id ?? ''}`),
  ];
}

/** All that a rule could read, as it stands. Time never comes back, so a search by this key never ends. */
export const plainKey: StateKey = (world) => {
  const { rq, tasks } = world;
  const fields = ({ vruntimeNs, execStartNs, ranNs, carry, above, isRed }: Entity): unknown[] => [
    vruntimeNs, execStartNs, ranNs, carry, above?.id, Number(isRed),
  ]; // prettier-ignore
  const times = [rq.clockNs, rq.root.minVruntimeNs, rq.rt.bandwidth.periodEndNs];
  return [...places(world), ...times, ...tasks.flatMap(({ entity }) => fields(entity))].join();
};

/**
 * Only what the built-in rules can tell apart. They read differences of vruntimes and of times, and the tree's order.
 * They lift every sleeper below the credit to the same place, and end all turns longer than `longestSliceNs` alike.
 */
export function normalKey(longestSliceNs: number): StateKey {
  return (world) => {
    const { clockNs, root, current, rt, kernel, tunables } = world.rq;
    const lagNs = ({ entity, priority, isRunnable }: Task): number => {
      if (priority > 0) return entity.vruntimeNs;
      return (isRunnable ? entity.vruntimeNs : kernel.wakingVruntimeNs(root, entity)) - root.minVruntimeNs;
    };
    const turn = [
      Math.min(root.curr?.ranNs ?? 0, longestSliceNs + 1),
      clockNs - (current?.entity.execStartNs ?? clockNs),
    ];
    const period =
      tunables.rtRuntimeNs === Infinity ? [] : [clockNs % tunables.rtPeriodNs, rt.bandwidth.periodEndNs - clockNs];
    return [...places(world), ...turn, ...period, ...world.tasks.map(lagNs)].join();
  };
}
