import { describe, expect, test } from 'vitest';
import { IDLE_LOAD } from '../../models/cfs/weights.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { Random } from '../../models/random.ts';
import { MS } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';
import { Bench, fair, LINUXES } from './helpers.ts';

const NICES = Array.from({ length: 40 }, (_, index) => index - 20);

/** The kernels' arithmetic in integers of any width, with no splitting. */
const WIDE = {
  '2.6.35'(delta, weight, inverse) {
    const shiftRounding = (value, bits) => (value + (1n << (bits - 1n))) >> bits;
    const product = delta * weight;
    return product > 2n ** 32n
      ? shiftRounding(shiftRounding(product, 16n) * inverse, 16n)
      : shiftRounding(product * inverse, 32n);
  },
  '6.1'(delta, weight, inverse) {
    let [factor, shift] = [weight * inverse, 32n];
    while (factor >> 32n > 0n) [factor, shift] = [factor >> 1n, shift - 1n];
    return (delta * factor) >> shift;
  },
};

describe.each(LINUXES)('on %s', (name) => {
  const kernel = KERNELS[name];

  test('weighting in doubles is exact, from 1 ns to the period of a vast queue', () => {
    const random = new Random(1);
    const wrong = [];
    for (let round = 0; round < 1500; round++) {
      const { weight, inverseWeight } = kernel.loadOfNice(random.pick(NICES));
      const deltaNs = round % 10 === 0 ? 2 ** random.integer(20, 44) : random.magnitude(1, 2 ** 45);
      const slice = [deltaNs, weight, kernel.invert(weight + random.magnitude(1, 2 ** 24))];
      for (const factors of [[deltaNs, 1024, inverseWeight], slice]) {
        if (BigInt(kernel.scale(...factors)) !== WIDE[name](...factors.map(BigInt))) wrong.push(factors);
      }
    }
    // Past 2^53 the product itself is rounded in a double.
    for (let round = 0; round < 200; round++) {
      const factors = [random.integer(2 ** 44, 2 ** 45), 88_761, kernel.invert(88_761 + random.integer(15, 1000))];
      if (BigInt(kernel.scale(...factors)) !== WIDE[name](...factors.map(BigInt))) wrong.push(factors);
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  });

  test.each([1, 3, 16])(
    'at cut-rate %d a charge is the time, times 1024, over the weight and the cut-rate',
    (cutRate) => {
      const gains = [fair(0), fair(-20), fair(19), fair(0, 'SCHED_IDLE')].map((attributes) => {
        const bench = new Bench(name, {}, { cutRate, minVruntimeNs: 0 });
        const { entity } = bench.running('a', attributes);
        bench.tickAfter(MS);
        return entity.vruntimeNs;
      });
      const last = name === '6.1' ? [11_536, 68_266_666, 341_333_333] : [11_537, 68_266_667, 341_333_333];
      expect(gains).toEqual([MS, ...last].map((weightedNs) => Math.floor(weightedNs / cutRate)));
    },
  );

  test('a charge that is shorter than the cut-rate is lost', () => {
    const bench = new Bench(name, {}, { cutRate: 32, minVruntimeNs: 0 });
    const { entity } = bench.running('a');
    for (let charge = 0; charge < 10; charge++) bench.tickAfter(31);
    expect([entity.ranNs, entity.vruntimeNs]).toEqual([310, 0]);
  });
});

test.each([
  ['2.6.35', 1024, 4_190_212],
  ['2.6.35', 2, 1_431_655_766],
  ['2.6.35', 200_000, 21_475],
  ['6.1', 1024, 4_194_303],
  ['6.1', 2, 2_147_483_647],
])('%s takes the inverse of a load of %d as %d', (name, load, inverse) => {
  expect(KERNELS[name].invert(load)).toBe(inverse);
});

test.each([
  ['2.6.35', 1.25],
  ['paper', 1.1],
])('on %s a nice step is a factor of about %d in weight, and an inverse is 2^32 over its weight', (name, factor) => {
  const loads = NICES.map(KERNELS[name].loadOfNice);
  expect(loads[20]).toEqual({ weight: 1024, inverseWeight: 2 ** 22 });
  loads.slice(1).forEach(({ weight }, at) => expect(Math.abs(loads[at].weight / weight - factor)).toBeLessThan(0.051));
  for (const { weight, inverseWeight } of [...loads, IDLE_LOAD]) {
    expect(Math.abs(2 ** 32 / inverseWeight - weight)).toBeLessThan(0.51);
  }
});

test.each([-21, 20, 0.5])('%d is not a nice value', (nice) => {
  expect(() => KERNELS['6.1'].loadOfNice(nice)).toThrow(`${nice} is not a nice value`);
});

describe('the tunables', () => {
  const of = (name, sysctl = {}, hz = 100) => tunablesOf({ kernel: KERNELS[name], cutRate: 1, hz, sysctl });

  test('each kernel knows its own name', () => {
    for (const [key, { name, base }] of Object.entries(KERNELS)) expect([name, base]).toEqual([key, key]);
  });

  test('nr_latency follows the latency on 2.6.35, and stays at 8 on 6.1', () => {
    expect(LINUXES.map((name) => of(name, { sched_latency_ns: 9 * MS }).nrLatency)).toEqual([5, 8]);
  });

  test('a sysctl that the kernel lacks changes nothing', () => {
    expect(of('6.1', { sched_compat_yield: 1 })).toEqual(of('6.1'));
    expect(of('2.6.35', { sched_rr_timeslice_ms: 5 })).toEqual(of('2.6.35'));
  });

  test('a round-robin slice is rounded up to ticks', () => {
    const sliceTicks = [of('2.6.35', {}, 250), of('6.1', { sched_rr_timeslice_ms: 25 })].map((one) => one.rrSliceTicks);
    expect(sliceTicks).toEqual([25, 3]);
  });

  test.each([
    [-1, Infinity],
    [0, 0],
    [999_999, 999_999_000],
    [1_000_000, Infinity],
  ])('a real-time runtime of %d us allows %d ns', (sched_rt_runtime_us, allowedNs) => {
    expect(of('6.1', { sched_rt_runtime_us }).rtRuntimeNs).toBe(allowedNs);
  });
});
