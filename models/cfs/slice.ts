import type { Tunables } from '../tunables.ts';
import type { Entity } from './entity.ts';

/** The latency, stretched when so many are runnable that their slices would fall below the minimum granularity. */
export function periodNs(tunables: Tunables, nrRunning: number): number {
  return nrRunning > tunables.nrLatency ? nrRunning * tunables.minGranularityNs : tunables.latencyNs;
}

/** An entity's part of the period, by its weight at every level. One that is not yet queued is counted in. */
export function shareOfPeriodNs(entity: Entity, nrRunning: number): number {
  const { kernel, tunables } = entity.queue;
  let sliceNs = periodNs(tunables, entity.onQueue ? nrRunning : nrRunning + 1);
  for (let level: Entity | null = entity; level !== null; level = level.parent) {
    const load = level.onQueue ? level.queue.load : level.queue.load + level.weight;
    sliceNs = kernel.scale(sliceNs, level.weight, kernel.invert(load));
  }
  return sliceNs;
}
