/** Small whole ids, ordered by a key and then by id. Typed arrays keep it free of allocation. */
export class MinHeap {
  size = 0;
  private keys = new Float64Array(16);
  private ids = new Int32Array(16);
  /** For each id, its position plus 1, or 0 if it is absent. */
  private places = new Int32Array(16);

  get leastKey(): number {
    return this.size === 0 ? Infinity : (this.keys[0] as number);
  }

  get leastId(): number {
    return this.ids[0] as number;
  }

  has(id: number): boolean {
    return id < this.places.length && this.places[id] !== 0;
  }

  /** Infinite if the id is absent. */
  keyOf(id: number): number {
    return this.has(id) ? (this.keys[(this.places[id] as number) - 1] as number) : Infinity;
  }

  add(id: number, key: number): void {
    if (id >= this.places.length) this.grow(2 * id);
    this.keys[this.size] = key;
    this.ids[this.size] = id;
    this.size++;
    this.rise(this.size - 1, this.size - 1);
  }

  remove(id: number): void {
    const { keys, ids, places } = this;
    const last = --this.size;
    let hole = (places[id] as number) - 1;
    places[id] = 0;
    if (hole === last) return;
    // The hole sinks to a leaf and the last item rises from there: it rarely goes far, so this compares least.
    for (let child = 2 * hole + 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.precedes(child + 1, keys[child] as number, ids[child] as number)) child++;
      this.move(child, hole);
      hole = child;
    }
    this.rise(last, hole);
  }

  /** Puts the item at `from` into `start`, or above it. */
  private rise(from: number, start: number): void {
    const key = this.keys[from] as number;
    const id = this.ids[from] as number;
    let hole = start;
    for (; hole > 0 && !this.precedes((hole - 1) >> 1, key, id); hole = (hole - 1) >> 1)
      this.move((hole - 1) >> 1, hole);
    this.keys[hole] = key;
    this.ids[hole] = id;
    this.places[id] = hole + 1;
  }

  private precedes(at: number, key: number, id: number): boolean {
    const ownKey = this.keys[at] as number;
    return ownKey < key || (ownKey === key && (this.ids[at] as number) < id);
  }

  private move(from: number, to: number): void {
    const id = this.ids[from] as number;
    this.keys[to] = this.keys[from] as number;
    this.ids[to] = id;
    this.places[id] = to + 1;
  }

  private grow(capacity: number): void {
    const { keys, ids, places } = this;
    (this.keys = new Float64Array(capacity)).set(keys);
    (this.ids = new Int32Array(capacity)).set(ids);
    (this.places = new Int32Array(capacity)).set(places);
  }
}
