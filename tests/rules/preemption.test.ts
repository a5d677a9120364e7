import { describe, expect, test } from 'vitest';
import { setNice, setScheduler } from '../../models/change-task.ts';
import { MS, US } from '../../models/time.ts';
import { Bench, fair, fifo, LINUXES } from './helpers.ts';

const [OTHER, BATCH, IDLE] = ['SCHED_OTHER', 'SCHED_BATCH', 'SCHED_IDLE'];

/** "a" runs, and the others wait this far ahead of it. */
function crowd(kernel, count, aheadNs = 0, sysctl = {}) {
  const bench = new Bench(kernel, sysctl);
  const first = bench.running('a');
  const others = Array.from({ length: count - 1 }, (_, index) => bench.woken(`w${index}`, aheadNs));
  return { bench, first, others, sliceNs: () => bench.rq.kernel.sliceNs(bench.rq.root, first.entity) };
}

describe('the slice', () => {
  test.each([
    ['2.6.35', 2, {}, 3000],
    ['2.6.35', 5, {}, 2000],
    ['2.6.35', 3, { sched_latency_ns: 5 * MS }, 1670],
    ['6.1', 2, {}, 3000],
    ['6.1', 8, { sched_latency_ns: 24 * MS }, 3000],
    ['6.1', 9, { sched_latency_ns: 24 * MS }, 750],
    ['6.1', 4, { sched_min_granularity_ns: 2 * MS }, 2000],
  ])('on %s with %d equals and %j is %d us', (kernel, count, sysctl, sliceUs) => {
    expect(Math.round(crowd(kernel, count, 0, sysctl).sliceNs() / (10 * US)) * 10).toBe(sliceUs);
  });

  test.each(LINUXES)('on %s in a group is its share at each level', (kernel) => {
    const bench = new Bench(kernel, { sched_min_granularity_ns: 100 * US, sched_latency_ns: 6 * MS });
    const group = bench.rq.createGroup('/g', 512);
    const { entity } = bench.running('a', fair(), group);
    bench.woken('b', 0, fair(), group);
    bench.woken('c');
    expect(Math.round(bench.rq.kernel.sliceNs(group, entity) / (10 * US))).toBe(100);
  });

  test('of a SCHED_IDLE task on 6.1 has a floor of its own, unless all are SCHED_IDLE', () => {
    const floorBeside = (others) => {
      const sysctl = { sched_latency_ns: 100 * US, sched_idle_min_granularity_ns: 5 * MS };
      const bench = new Bench('6.1', sysctl);
      const { entity } = bench.running('a', fair(0, IDLE));
      others(bench);
      return bench.rq.kernel.sliceNs(bench.rq.root, entity);
    };
    expect(floorBeside((bench) => bench.woken('b'))).toBe(5 * MS);
    expect(new Bench('6.1').rq.tunables.idleMinGranularityNs).toBe(750 * US);
    expect(floorBeside((bench) => bench.woken('b', 0, fair(0, IDLE)))).toBe(750 * US);
    expect(floorBeside((bench) => bench.woken('b', 0, fair(), bench.rq.createGroup('/light', 3)))).toBe(5 * MS);
  });
});

describe.each(LINUXES)('a tick on %s', (kernel) => {
  test('ends a turn once it has run past its slice', () => {
    const { bench, sliceNs } = crowd(kernel, 2, 0);
    expect([bench.tickAfter(sliceNs()), bench.tickAfter(1)]).toEqual([false, true]);
  });

  test('leaves a task alone that has no rival', () => {
    expect(crowd(kernel, 1).bench.tickAfter(100 * MS)).toBe(false);
  });

  test('ends a turn that leads by more than a slice, once it has had the minimum granularity', () => {
    const sysctl = { sched_min_granularity_ns: MS, sched_wakeup_granularity_ns: 10 * MS };
    const endsAfter = (ranNs, extraNs) => {
      const { bench, first, sliceNs } = crowd(kernel, 2, 0, sysctl);
      first.entity.vruntimeNs += sliceNs() - ranNs + extraNs;
      return bench.tickAfter(ranNs);
    };
    expect([endsAfter(MS, 1), endsAfter(MS, 0), endsAfter(MS - 1, 1)]).toEqual([true, false, false]);
  });

  test('ends a turn that trails the leftmost only on 2.6.35', () => {
    const ends = [2 * MS + 1, 2 * MS].map((aheadNs) => crowd(kernel, 2, aheadNs).bench.tickAfter(2 * MS));
    expect(ends).toEqual([kernel === '2.6.35', false]);
  });

  test('that ends a slice takes its buddy mark', () => {
    const { bench, first } = crowd(kernel, 2);
    bench.rq.root.last = first.entity;
    bench.tickAfter(4 * MS);
    expect(bench.marks()).toEqual({});
  });
});

describe("the paper's kernel", () => {
  test('switches at the end of a slice only for a lead of more than a slice, and otherwise starts another', () => {
    const { bench, sliceNs } = crowd('paper', 2);
    const ends = [sliceNs(), sliceNs() - 1, 1].map((lengthNs) => bench.tickAfter(lengthNs));
    expect(ends).toEqual([false, false, true]);
  });

  test('picks no buddy', () => {
    const { bench, first } = crowd('paper', 2);
    bench.pass(US);
    bench.rq.root.last = first.entity;
    expect(bench.pick()).toBe('w0');
  });
});

describe.each(LINUXES)('a wake-up on %s', (kernel) => {
  const preempts = (current, woken, behindNs) => {
    const bench = new Bench(kernel);
    bench.running('a', current);
    bench.woken('b', -behindNs, woken);
    return bench.rq.needResched;
  };

  test('preempts for a lead of more than the granularity, scaled for the woken task', () => {
    expect([MS, MS + 1].map((leadNs) => preempts(fair(-20), fair(), leadNs))).toEqual([false, true]);
    expect([11_000, 12_000].map((leadNs) => preempts(fair(), fair(-20), leadNs))).toEqual([false, true]);
  });

  test.each([
    ['nice value', fair(), (rq, task) => setNice(rq, task, -20)],
    ['policy', fair(-20, IDLE), (rq, task) => setScheduler(rq, task, OTHER, 0)],
  ])('scales the granularity anew after a change of %s in its sleep', (_, attributes, change) => {
    const preemptsAt = (leadNs) => {
      const bench = new Bench(kernel);
      const sleeper = bench.asleep('b', 0, attributes);
      bench.running('a').entity.vruntimeNs += leadNs;
      change(bench.rq, sleeper);
      bench.rq.wake(sleeper);
      return bench.rq.needResched;
    };
    expect([11_000, 12_000].map(preemptsAt)).toEqual([false, true]);
  });

  test('with no granularity does not preempt an equal', () => {
    expect(crowd(kernel, 2, 0, { sched_wakeup_granularity_ns: 0 }).bench.rq.needResched).toBe(false);
  });

  test.each([
    [OTHER, BATCH, 3 * MS, false],
    [OTHER, IDLE, 3 * MS, false],
    [BATCH, OTHER, 3 * MS, true],
    [IDLE, OTHER, -3 * MS, true],
    [IDLE, BATCH, -3 * MS, kernel === '6.1'],
    [IDLE, IDLE, 3 * MS, false],
  ])('against %s, of %s that is %d ns behind, preempts: %s', (current, woken, behindNs, expected) => {
    expect(preempts(fair(0, current), fair(0, woken), behindNs)).toBe(expected);
  });

  test('between groups compares the groups, which only 6.1 charges first', () => {
    const bench = new Bench(kernel);
    const [one, other] = ['/one', '/other'].map((path) => bench.rq.createGroup(path, 1024));
    bench.running('a', fair(), one);
    bench.woken('b', 0, fair(), other);
    bench.pass(2 * MS);
    bench.woken('c', 100 * MS, fair(), other);
    expect(bench.rq.needResched).toBe(kernel === '6.1');
  });

  test('marks the preempted task as last only in a crowded queue, and on 6.1 the woken one as next', () => {
    const { nrLatency } = new Bench(kernel).rq.tunables;
    const marks = [nrLatency - 2, nrLatency - 1].map((count) => {
      const { bench } = crowd(kernel, count);
      bench.woken('woken', -2 * MS);
      return bench.marks();
    });
    const next = kernel === '6.1' ? { next: 'woken' } : {};
    expect(marks).toEqual([next, { ...next, last: 'a' }]);
  });

  test('marks nobody once a reschedule is due', () => {
    const { bench } = crowd(kernel, 9);
    bench.tickAfter(10 * MS);
    bench.woken('woken', -2 * MS);
    expect([bench.marks(), bench.rq.needResched]).toEqual([{}, true]);
  });

  test('of a real-time task marks the preempted one only on 2.6.35, and never one that is SCHED_IDLE or asleep', () => {
    const marksOf = (policy, sleeps) => {
      const bench = new Bench(kernel);
      const first = bench.running('a', fair(0, policy));
      for (let count = 0; count < 9; count++) bench.woken('w', 0, fair(0, IDLE));
      if (sleeps) bench.rq.block(first);
      bench.woken('urgent', 0, fifo(1));
      return bench.marks();
    };
    const expected = [kernel === '6.1' ? {} : { last: 'a' }, {}, {}];
    expect([marksOf(OTHER), marksOf(IDLE), marksOf(OTHER, true)]).toEqual(expected);
  });

  test('marks no group as last', () => {
    const bench = new Bench(kernel);
    bench.running('a', fair(), bench.rq.createGroup('/g', 1024));
    for (let count = 0; count < 9; count++) bench.woken('w');
    bench.woken('woken', -2 * MS);
    expect([bench.rq.needResched, bench.marks().last]).toEqual([true, undefined]);
  });
});
