import { objectsOf } from '../object-graph.ts';

export type Snapshot = readonly object[];

/**
 * Saves a state and puts it back in place, so that a search drives one real run queue and no second model of it. The
 * state must make no new objects meanwhile: no fork, and no new group.
 */
export class Snapshots {
  private readonly objects: readonly object[];

  constructor(state: object) {
    this.objects = [...objectsOf(state)];
  }

  take(): Snapshot {
    return this.objects.map((object) => (Array.isArray(object) ? object.slice() : { ...object }));
  }

  restore(snapshot: Snapshot): void {
    this.objects.forEach((object, index) => {
      const saved = snapshot[index] as unknown[];
      if (!Array.isArray(object)) Object.assign(object, saved);
      else for (let at = 0; at < saved.length; at++) object[at] = saved[at];
    });
  }
}
