import type { Entity } from '../cfs/entity.ts';
import type { Timeline } from '../cfs/timeline.ts';
import type { Machine } from './machine.ts';
import type { Thread } from './thread.ts';

/** Fewer threads than this are still in the processor's cache when their turn comes, and reading them only costs. */
const CROWD = 2_000;
/** How much of a tree or a heap makes a batch: one or two hundred threads, which a core's own cache holds. */
const LEVELS = 6;
/** The next batch comes after this many context switches for each thread of the last, which bounds the cost of a switch. */
const SWITCHES_PER_THREAD = 0.875;

/**
 * Among thousands of threads, each turn would start with a chain of cache misses: the thread, its entity, its cursor, its
 * next step. Reading the threads that come next in one batch lets the processor overlap those misses. This writes only
 * its own fields, so a wrong guess costs nothing but time.
 */
export class ReadAhead {
  /** Kept only so that V8 cannot drop the reads. */
  checksum = 0;
  private sleepersDueAtSwitches = 0;
  private waitersDueAtSwitches = 0;
  // These are written over and never emptied, so that a batch makes no objects.
  private readonly ids: number[] = [];
  private readonly entities: Entity[] = [];
  private readonly threads: Thread[] = [];

  constructor(private readonly machine: Machine) {}

  readIfDue(): void {
    const { contextSwitches, current, timers } = this.machine;
    if (timers.size >= CROWD && contextSwitches >= this.sleepersDueAtSwitches) {
      this.sleepersDueAtSwitches = contextSwitches + SWITCHES_PER_THREAD * this.readSleepers();
    }
    const queue = current?.entity.queue;
    if (queue !== undefined && queue.nrRunning >= CROWD && contextSwitches >= this.waitersDueAtSwitches) {
      this.waitersDueAtSwitches = contextSwitches + SWITCHES_PER_THREAD * this.readWaiters(queue.timeline);
    }
  }

  private readSleepers(): number {
    const count = this.machine.timers.heap.listFront(LEVELS, this.ids);
    this.read(count);
    return count;
  }

  private readWaiters(timeline: Timeline): number {
    const count = listFront(timeline, LEVELS, this.entities);
    for (let at = 0; at < count; at++) this.ids[at] = (this.entities[at] as Entity).id;
    this.read(count);
    return count;
  }

  /** A loop for each link of the chain, so that no read waits for another. The fields are spread over their objects. */
  private read(idCount: number): void {
    const { ids, threads } = this;
    let count = 0;
    let sum = 0;
    for (let at = 0; at < idCount; at++) {
      // A group has an id, and no thread.
      const thread = this.machine.threads[ids[at] as number];
      if (thread) threads[count++] = thread;
    }
    for (let at = 0; at < count; at++) {
      const { priority, id, timerWakes } = threads[at] as Thread;
      sum += priority + id + timerWakes;
    }
    for (let at = 0; at < count; at++) {
      const { workLeftNs, cpuNs, maxWaitNs, totalLatencyNs, entity } = threads[at] as Thread;
      sum += workLeftNs + cpuNs + maxWaitNs + totalLatencyNs + entity.weight + entity.carry;
    }
    for (let at = 0; at < count; at++) {
      const { entity, cursor } = threads[at] as Thread;
      sum += entity.vruntimeNs + entity.ranNs + (cursor?.peek() ?? 0);
    }
    this.checksum = sum;
  }
}

/** Writes out the subtree that lies this many levels above the leftmost, and gives its size. */
export function listFront({ leftmost }: Timeline, levels: number, into: Entity[]): number {
  if (leftmost === null) return 0;
  let top = leftmost;
  for (let level = 0; level < levels && top.above !== null; level++) top = top.above;
  into[0] = top;
  let count = 1;
  // Level by level: in order of vruntime, each miss would wait for the one before.
  for (let at = 0; at < count; at++) {
    const { left, right } = into[at] as Entity;
    if (left !== null) into[count++] = left;
    if (right !== null) into[count++] = right;
  }
  return count;
}
