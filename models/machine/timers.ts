import { comesBefore, MinHeap } from '../min-heap.ts';

const LIST_LENGTH = 16;

/**
 * When each sleeping thread wakes. Timers fire by time, and then by id. A short sorted list is quicker than a heap, so
 * only those that find the list full go into one.
 */
export class Timers {
  nextNs = Infinity;
  readonly heap: MinHeap;
  /** The list runs from the latest timer to the next. Place 0 holds one that never fires. */
  private readonly duesNs = new Float64Array(LIST_LENGTH + 1).fill(Infinity);
  private readonly ids = new Int32Array(LIST_LENGTH + 1).fill(2 ** 30);
  private listed = 0;

  constructor(expectedIds = 0) {
    this.heap = new MinHeap(expectedIds);
  }

  get size(): number {
    return this.listed + this.heap.size;
  }

  /** Infinite if the thread has no timer. */
  dueNsOf(id: number): number {
    const place = this.ids.subarray(0, this.listed + 1).indexOf(id);
    return place < 0 ? this.heap.keyOf(id) : (this.duesNs[place] as number);
  }

  add(id: number, dueNs: number): void {
    const { duesNs, ids } = this;
    this.nextNs = Math.min(dueNs, this.nextNs);
    if (this.listed === LIST_LENGTH) return this.heap.add(id, dueNs);
    let place = this.listed++;
    for (; comesBefore(duesNs[place] as number, ids[place] as number, dueNs, id); place--) {
      duesNs[place + 1] = duesNs[place] as number;
      ids[place + 1] = ids[place] as number;
    }
    duesNs[place + 1] = dueNs;
    ids[place + 1] = id;
  }

  /** Removes the next timer, and gives its thread's id. */
  takeNext(): number {
    const { duesNs, heap, listed } = this;
    let id = this.ids[listed] as number;
    if (comesBefore(heap.leastKey, heap.leastId, duesNs[listed] as number, id)) heap.remove((id = heap.leastId));
    else this.listed--;
    this.nextNs = Math.min(duesNs[this.listed] as number, heap.leastKey);
    return id;
  }
}
