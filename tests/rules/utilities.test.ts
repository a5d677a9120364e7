import { describe, expect, test } from 'vitest';
import { InputError } from '../../models/input-error.ts';
import { isBuiltIn, KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { Timers } from '../../models/machine/timers.ts';
import { MinHeap } from '../../models/min-heap.ts';
import { broadcast } from '../../models/observer.ts';
import { isRtPolicy, POLICIES } from '../../models/policy.ts';
import { Random } from '../../models/random.ts';
import { formatNs, formatUs, toUs } from '../../models/time.ts';

test('the heap agrees with a sorted list, by key and then by id', () => {
  const [heap, keys, random] = [new MinHeap(), new Map(), new Random(1)];
  for (let round = 0; round < 1500; round++) {
    const id = round < 20 ? round : random.chance(0.3) && keys.size > 0 ? heap.leastId : random.integer(0, 70);
    expect([heap.has(id), heap.keyOf(id)].join()).toBe([keys.has(id), keys.get(id) ?? Infinity].join());
    if (keys.delete(id)) heap.remove(id);
    else heap.add(id, keys.set(id, random.integer(0, 12)).get(id));
    const leastKey = Math.min(...keys.values());
    const leastId = Math.min(...[...keys.keys()].filter((one) => keys.get(one) === leastKey));
    if (heap.size !== keys.size || heap.leastKey !== leastKey || heap.leastId !== leastId)
      throw new Error(`round ${round}`);
  }
  expect(new MinHeap().leastKey).toBe(Infinity);
});

test.each([3, 17, 60])('timers of %d threads fire by time and then by id', (threadCount) => {
  const [timers, dues, random] = [new Timers(), new Map(), new Random(threadCount)];
  const sorted = () => [...dues].sort(([a, aNs], [b, bNs]) => aNs - bNs || a - b);
  for (let round = 0; round < 1000; round++) {
    const id = random.integer(0, threadCount - 1);
    expect(timers.dueNsOf(id)).toBe(dues.get(id) ?? Infinity);
    const isDraining = round % 250 > 170 && dues.size > 0;
    if (dues.has(id) || isDraining) {
      const [[next]] = sorted();
      expect(timers.takeNext()).toBe(next);
      dues.delete(next);
    } else {
      timers.add(id, dues.set(id, random.integer(0, 12)).get(id));
    }
    expect([timers.size, timers.nextNs]).toEqual([dues.size, sorted()[0]?.[1] ?? Infinity]);
  }
});

describe('the random numbers', () => {
  const draws = (draw) => {
    const random = new Random(7);
    return Array.from({ length: 2000 }, () => draw(random));
  };
  const share = (values, isWanted) => values.filter(isWanted).length / values.length;

  test('differ for seeds that differ only above 32 bits', () => {
    expect(new Set([1, 2, 2 ** 32 + 1, 2 ** 33 + 1].map((seed) => new Random(seed).fraction())).size).toBe(4);
  });

  test('are even over a range, both ends included', () => {
    for (const values of [draws((random) => random.integer(3, 6)), draws((random) => random.pick([3, 4, 5, 6]))]) {
      for (const value of [3, 4, 5, 6]) expect(share(values, (one) => one === value)).toBeCloseTo(0.25, 1.2);
    }
    expect(
      share(
        draws((random) => random.chance(0.2)),
        Boolean,
      ),
    ).toBeCloseTo(0.2, 1.2);
  });

  test('are even over orders of magnitude', () => {
    const values = draws((random) => random.magnitude(100, 1e6));
    for (const power of [2, 3, 4, 5, 6])
      expect(share(values, (one) => one < 10 ** power)).toBeCloseTo((power - 2) / 4, 1.2);
  });
});

test.each([
  [0, '0'],
  [999, '999 ns'],
  [1000, '1 us'],
  [397_400, '397 us'],
  [999_700, '1 ms'],
  [-52_240_000, '-52.2 ms'],
  [1e9, '1 s'],
  [4_166_000_000, '4.17 s'],
  [1_234_400_000_000, '1234 s'],
])('%d ns reads as %s', (timeNs, text) => {
  expect(formatNs(timeNs)).toBe(text);
});

test('microseconds are rounded down', () => {
  expect([toUs(1999), formatUs(1500)]).toEqual([1, '1.5 ms']);
});

test('an input error names as much of its place as is known', () => {
  const places = [undefined, { file: 'f' }, { file: 'f', line: 2, column: 3 }];
  expect(places.map((place) => String(new InputError('bad', place)))).toEqual(
    ['bad', 'f: bad', 'f:2:3: bad'].map((text) => `InputError: ${text}`),
  );
});

test('a patched kernel is not a built-in one, even under the same name', () => {
  const patched = patchKernel(KERNELS['6.1'], '6.1', { socketCapacity: 1 });
  expect([isBuiltIn(KERNELS['6.1']), isBuiltIn(patched), patched.socketCapacity]).toEqual([true, false, 1]);
});

test('two of the five policies are real-time', () => {
  expect([POLICIES.filter(isRtPolicy), POLICIES.filter((policy) => !isRtPolicy(policy))]).toEqual([
    ['SCHED_FIFO', 'SCHED_RR'],
    ['SCHED_OTHER', 'SCHED_BATCH', 'SCHED_IDLE'],
  ]);
});

test('a broadcast tells those who watch an event, in order', () => {
  const heard = [];
  const listener = (name) => ({
    name,
    forked(parent, child) {
      heard.push([this.name, parent, child].join(''));
    },
  });
  const all = broadcast([listener('a'), {}, listener('b'), listener('c')]);
  all.forked(1, 2);
  all.ticked();
  expect(heard).toEqual(['a12', 'b12', 'c12']);
});
