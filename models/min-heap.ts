/** Views of one buffer: V8 keeps a small array of its own where it can move, and must then look it up at each use. */
function allocate(capacity: number): [keys: Float64Array, ids: Int32Array, places: Int32Array] {
  const buffer = new ArrayBuffer(16 * capacity);
  return [
    new Float64Array(buffer, 0, capacity),
    new Int32Array(buffer, 8 * capacity, capacity),
    new Int32Array(buffer, 12 * capacity, capacity),
  ];
}

/**
 * By key, and then by id. Ids are compared even where the keys differ: V8 would throw the compiled event loop away on
 * meeting that comparison at the first tie.
 */
export function comesBefore(key: number, id: number, otherKey: number, otherId: number): boolean {
  const winsTie = id < otherId;
  return key < otherKey || (key === otherKey && winsTie);
}

/** Small whole ids, ordered by a key and then by id. Typed arrays keep it free of allocation. */
export class MinHeap {
  size = 0;
  leastKey = Infinity;
  private keys: Float64Array;
  private ids: Int32Array;
  /** For each id, its position plus 1, or 0 if it is absent. */
  private places: Int32Array;

  /** V8 takes the arrays as constants until a heap has to grow. */
  constructor(expectedIds = 0) {
    [this.keys, this.ids, this.places] = allocate(expectedIds + 16);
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

  /** Writes out the ids of the top levels, and of all others whose keys are no greater. Gives their number. */
  listFront(levels: number, into: number[]): number {
    const { keys, ids, size } = this;
    const topSize = Math.min(2 ** levels - 1, size);
    let greatest = -Infinity;
    for (let place = 0; place < topSize; place++) greatest = Math.max(greatest, keys[place] as number);
    // Each place waits in the list until its children have been looked at, and then gives way to its id.
    into[0] = 0;
    let count = Math.min(1, size);
    for (let at = 0; at < count; at++) {
      const place = into[at] as number;
      for (let child = 2 * place + 1; child <= 2 * place + 2 && child < size; child++) {
        if ((keys[child] as number) <= greatest) into[count++] = child;
      }
      into[at] = ids[place] as number;
    }
    return count;
  }

  add(id: number, key: number): void {
    if (id >= this.places.length) this.grow(2 * id);
    this.keys[this.size] = key;
    this.ids[this.size] = id;
    this.rise(this.size, this.size++);
  }

  remove(id: number): void {
    const { keys, ids, places } = this;
    const last = --this.size;
    let hole = (places[id] as number) - 1;
    places[id] = 0;
    if (hole !== last) {
      // The hole sinks to a leaf and the last item rises from there: it rarely goes far, so this compares least.
      for (let child = 2 * hole + 1; child < last; child = 2 * hole + 1) {
        const left = keys[child] as number;
        const right = child + 1 < last ? (keys[child + 1] as number) : Infinity;
        const rightWinsTie = +((ids[child + 1] as number) < (ids[child] as number));
        // Added as a number, since a processor cannot predict which child is less.
        child += left === right ? rightWinsTie : +(right < left);
        const moved = ids[child] as number;
        keys[hole] = keys[child] as number;
        ids[hole] = moved;
        places[moved] = hole + 1;
        hole = child;
      }
      this.rise(last, hole);
    }
    if (last === 0) this.leastKey = Infinity;
  }

  /** Puts the item at `from` into `start`, or above it. */
  private rise(from: number, start: number): void {
    const { keys, ids, places } = this;
    const key = keys[from] as number;
    const id = ids[from] as number;
    let hole = start;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      const aboveKey = keys[above] as number;
      const aboveId = ids[above] as number;
      if (comesBefore(aboveKey, aboveId, key, id)) break;
      keys[hole] = aboveKey;
      ids[hole] = aboveId;
      places[aboveId] = hole + 1;
      hole = above;
    }
    keys[hole] = key;
    ids[hole] = id;
    places[id] = hole + 1;
    this.leastKey = keys[0] as number;
  }

  private grow(capacity: number): void {
    const { keys, ids, places } = this;
    [this.keys, this.ids, this.places] = allocate(capacity);
    this.keys.set(keys);
    this.ids.set(ids);
    this.places.set(places);
  }
}
