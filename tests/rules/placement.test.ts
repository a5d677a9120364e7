import { describe, expect, test } from 'vitest';
import { MS, SECOND, US } from '../../models/time.ts';
import { Bench, fair, fifo, LINUXES } from './helpers.ts';

const aheadNs = ({ entity }) => entity.vruntimeNs - entity.queue.minVruntimeNs;
const inUs = (lengthNs) => Math.round(lengthNs / US);

function fork(bench, parent, attributes = fair()) {
  const child = bench.asleep('child', 0, attributes, parent.entity.queue);
  bench.rq.fork(parent, child);
  bench.rq.wakeNew(child);
  return child;
}

describe.each(LINUXES)('on %s', (kernel) => {
  test.each([
    [-SECOND, -3 * MS],
    [-2 * MS, -2 * MS],
    [5 * MS, 5 * MS],
  ])('a sleeper at %d ns from min_vruntime wakes at %d, whatever the cut-rate', (beforeNs, afterNs) => {
    expect(aheadNs(new Bench(kernel, {}, { cutRate: 16 }).woken('a', beforeNs))).toBe(afterNs);
  });

  test('a SCHED_IDLE sleeper gets half the minimum granularity on 6.1', () => {
    const idler = new Bench(kernel).woken('a', -SECOND, fair(0, 'SCHED_IDLE'));
    expect(aheadNs(idler)).toBe(kernel === '6.1' ? -375 * US : -3 * MS);
  });

  test('min_vruntime follows the smaller of the current and the leftmost', () => {
    const bench = new Bench(kernel);
    bench.running('a');
    bench.woken('b', 3 * MS);
    const seen = [2, 2].map((ms) => (bench.tickAfter(ms * MS), bench.rq.root.minVruntimeNs - SECOND));
    expect(seen).toEqual([2 * MS, 3 * MS]);
  });

  test('a task that goes to sleep still holds min_vruntime back on 2.6.35', () => {
    const bench = new Bench(kernel);
    const sleeper = bench.running('a');
    bench.woken('b', 3 * MS);
    bench.rq.block(sleeper);
    expect(bench.rq.root.minVruntimeNs - SECOND).toBe(kernel === '6.1' ? 3 * MS : 0);
  });

  test("a child starts its own scaled slice past min_vruntime, or at its parent's vruntime if that is later", () => {
    const placed = [0, 20 * MS].map((ranNs) => {
      const bench = new Bench(kernel, {}, { cutRate: 2 });
      const parent = bench.running('parent');
      bench.woken('b');
      bench.pass(ranNs);
      return inUs(aheadNs(fork(bench, parent, fair(5))));
    });
    // 6 ms times 1024 over the load with the child: 2383.
    expect(placed).toEqual([kernel === '6.1' ? 2578 : 2577, 10_000]);
  });

  test.each([
    [1, 0, true],
    [0, 0, false],
    [1, 20 * MS, false],
  ])('with sched_child_runs_first=%d, a parent %d ns ahead swaps with its child: %s', (setting, ranNs, swaps) => {
    const bench = new Bench(kernel, { sched_child_runs_first: setting });
    const parent = bench.running('parent');
    bench.woken('b');
    bench.pass(ranNs);
    const child = bench.asleep('child');
    bench.rq.fork(parent, child);
    expect([bench.rq.needResched, aheadNs(parent) > ranNs, child.entity.vruntimeNs === 0]).toEqual([
      swaps,
      swaps,
      swaps,
    ]);
  });

  test('the fair child of a real-time parent is placed as if the queue had no current', () => {
    const bench = new Bench(kernel, { sched_child_runs_first: 1 });
    const child = fork(bench, bench.running('parent', fifo(1)));
    expect([Math.round(aheadNs(child) / MS), bench.rq.needResched]).toEqual([6, false]);
  });

  test('a real-time child is not placed, and on 2.6.35 inherits what is left of its round-robin slice', () => {
    const bench = new Bench(kernel);
    const parent = bench.running('parent', fifo(1, 'SCHED_RR'));
    bench.tickAfter(10 * MS);
    const child = fork(bench, parent, fifo(1, 'SCHED_RR'));
    expect([child.entity.vruntimeNs, child.rrTicksLeft]).toEqual([0, kernel === '6.1' ? 10 : 99]);
  });

  test('a new group starts just below zero, and joins its parent like a sleeper', () => {
    const bench = new Bench(kernel);
    const group = bench.rq.createGroup('/g', 512);
    bench.running('a');
    bench.pass(50 * MS);
    const member = bench.woken('b', 0, fair(), group);
    expect([member.entity.vruntimeNs, aheadNs({ entity: group.owner })]).toEqual([-(2 ** 20), -3 * MS]);
    expect([bench.rq.root.path, group.owner.name]).toEqual(['/', '/g']);
  });

  test.each([2 ** 50 - 25 * MS, 2 ** 50 - 30 * MS])('a past of %d ns changes no decision and no distance', (pastNs) => {
    const history = (minVruntimeNs) => {
      const bench = new Bench(kernel, {}, { minVruntimeNs });
      const [sleeper, farAhead] = [bench.asleep('sleeper'), bench.asleep('far', 90 * MS)];
      const tasks = [bench.running('a'), bench.woken('b'), bench.woken('c', 0, fair(3))];
      const rounds = Array.from({ length: 16 }, (_, round) => {
        if (round === 14) [sleeper, farAhead].forEach((task) => (bench.rq.wake(task), tasks.push(task)));
        bench.tickAfter(10 * MS);
        return [bench.pick(), ...tasks.map(aheadNs)];
      });
      const { originNs, minVruntimeNs: endNs } = bench.rq.root;
      return { rounds, gainNs: originNs - minVruntimeNs + endNs, endNs };
    };
    const [fresh, old] = [history(0), history(pastNs)];
    expect([old.rounds, old.gainNs]).toEqual([fresh.rounds, fresh.gainNs]);
    expect(old.endNs).toBeLessThan(SECOND);
  });

  test('a task that never leaves the CPU keeps whole nanoseconds past 2^53', () => {
    const bench = new Bench(kernel, {}, { minVruntimeNs: 2 ** 50 });
    const { entity } = bench.running('a');
    for (let round = 0; round < 8; round++) bench.tickAfter(2 ** 50 - 1);
    bench.tickAfter(1);
    expect(BigInt(entity.originNs) + BigInt(entity.vruntimeNs)).toBe(9n * 2n ** 50n - 7n);
  });
});
