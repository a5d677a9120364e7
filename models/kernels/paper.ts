import type { Entity } from '../cfs/entity.ts';
import type { FairQueue } from '../cfs/fair-queue.ts';
import { leadOverLeftmostNs } from '../cfs/preemption.ts';
import { type Load, NICE_0_WEIGHT } from '../cfs/weights.ts';
import type { Kernel } from './kernel.ts';
import { LINUX_2_6_35 } from './linux-2.6.35.ts';

/** Vruntime grows 10 % faster with each nice step. */
function loadOfNice(nice: number): Load {
  const weight = NICE_0_WEIGHT / 1.1 ** nice;
  return { weight: Math.round(weight), inverseWeight: Math.round(2 ** 32 / weight) };
}

/** At the end of a slice the task is switched only if it leads the leftmost by more than a slice. */
function checkPreemptTick(queue: FairQueue, curr: Entity): boolean {
  const sliceNs = queue.kernel.sliceNs(queue, curr);
  if (curr.ranNs < sliceNs) return false;
  if (leadOverLeftmostNs(queue, curr) > sliceNs) return true;
  curr.ranNs = 0;
  return false;
}

/** The algorithm as the paper words it, with no buddies. Where the paper is silent, it is the paper's kernel. */
export const PAPER: Kernel = {
  ...LINUX_2_6_35,
  name: 'paper',
  base: 'paper',
  loadOfNice,
  checkPreemptTick,
  pickNextEntity: (queue) => queue.timeline.leftmost as Entity,
};
