import type { Kernel } from '../kernels/kernel.ts';
import { MIN_NICE, type Policy } from '../policy.ts';

export interface Load {
  readonly weight: number;
  /** About 2^32 over the weight, so that the kernel multiplies where it would divide. */
  readonly inverseWeight: number;
}

export const NICE_0_WEIGHT = 1024;
export const MIN_SHARES = 2;
export const MAX_SHARES = 2 ** 18;

export const IDLE_LOAD: Load = { weight: 3, inverseWeight: 1431655765 };

/** From nice -20 to 19. Each step is about 25 %. */
const WEIGHTS = [
  88761, 71755, 56483, 46273, 36291, 29154, 23254, 18705, 14949, 11916, 9548, 7620, 6100, 4904, 3906, 3121, 2501, 1991,
  1586, 1277, 1024, 820, 655, 526, 423, 335, 272, 215, 172, 137, 110, 87, 70, 56, 45, 36, 29, 23, 18, 15,
];

/** A table in the kernel too. Its entries are not all rounded the same way, so they cannot be computed. */
const INVERSE_WEIGHTS = [
  48388, 59856, 76040, 92818, 118348, 147320, 184698, 229616, 287308, 360437, 449829, 563644, 704093, 875809, 1099582,
  1376151, 1717300, 2157191, 2708050, 3363326, 4194304, 5237765, 6557202, 8165337, 10153587, 12820798, 15790321,
  19976592, 24970740, 31350126, 39045157, 49367440, 61356676, 76695844, 95443717, 119304647, 148102320, 186737708,
  238609294, 286331153,
];

export function linuxLoadOfNice(nice: number): Load {
  const [weight, inverseWeight] = [WEIGHTS[nice - MIN_NICE], INVERSE_WEIGHTS[nice - MIN_NICE]];
  if (weight === undefined || inverseWeight === undefined) throw new RangeError(`${nice} is not a nice value`);
  return { weight, inverseWeight };
}

export function loadOfTask(kernel: Kernel, policy: Policy, nice: number): Load {
  return policy === 'SCHED_IDLE' ? IDLE_LOAD : kernel.loadOfNice(nice);
}
