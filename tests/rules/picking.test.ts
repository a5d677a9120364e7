import { describe, expect, test } from 'vitest';
import { moveToGroup } from '../../models/change-task.ts';
import { MS, US } from '../../models/time.ts';
import { Bench, fair, fifo, LINUXES } from './helpers.ts';

/** Tasks that wait, each this many ns ahead of `min_vruntime`, with buddy marks by name. */
function pickAmong(kernel, aheadNs, marks = {}) {
  const bench = new Bench(kernel);
  const entities = new Map(Object.entries(aheadNs).map(([name, lead]) => [name, bench.woken(name, lead).entity]));
  for (const [kind, name] of Object.entries(marks)) bench.rq.root[kind] = entities.get(name);
  return [bench.pick(), bench.marks()];
}

describe.each(LINUXES)('a pick on %s', (kernel) => {
  test('takes the leftmost, and the first to arrive among equals', () => {
    expect(pickAmong(kernel, { a: 2, b: 1, c: 1 })).toEqual(['b', {}]);
  });

  test('takes a last buddy within the granularity, which spends the mark', () => {
    expect(pickAmong(kernel, { a: 0, b: MS }, { last: 'b' })).toEqual(['b', {}]);
    expect(pickAmong(kernel, { a: 0, b: MS + 1 }, { last: 'b' })).toEqual(['a', { last: 'b' }]);
  });

  test('of the same task again starts a new slice only on 2.6.35', () => {
    const bench = new Bench(kernel);
    const { entity } = bench.running('a');
    bench.woken('b', 50 * MS);
    bench.pass(MS);
    expect([bench.pick(), entity.ranNs]).toEqual(['a', kernel === '6.1' ? MS : 0]);
  });

  test("within one group leaves the group's slice running only on 6.1", () => {
    const bench = new Bench(kernel);
    const group = bench.rq.createGroup('/g', 1024);
    bench.running('a', fair(), group);
    bench.woken('b', 0, fair(), group);
    bench.pass(MS);
    expect([bench.pick(), group.owner.ranNs]).toEqual(['b', kernel === '6.1' ? MS : 0]);
  });

  test('forgets the mark of a task that goes to sleep', () => {
    const bench = new Bench(kernel);
    const task = bench.running('a');
    bench.rq.root.last = task.entity;
    bench.rq.block(task);
    expect([bench.marks(), bench.pick()]).toEqual([{}, 'idle']);
  });

  test('does not favour the group of a task that is moved out of it', () => {
    const bench = new Bench(kernel);
    const group = bench.rq.createGroup('/g', 1024);
    bench.woken('mate', 0, fair(), group);
    moveToGroup(bench.rq, bench.woken('a', 0, fair(), group), bench.rq.root);
    expect(bench.marks()).toEqual({});
  });

  test('favours what is left of the group of a task that slept, on 6.1', () => {
    const bench = new Bench(kernel);
    const group = bench.rq.createGroup('/g', 1024);
    const sleeper = bench.running('a', fair(), group);
    bench.woken('mate', 0, fair(), group);
    bench.woken('stranger');
    bench.pass(100 * US);
    bench.rq.block(sleeper);
    expect(bench.marks()).toEqual(kernel === '6.1' ? { next: '/g' } : {});
    expect(bench.pick()).toBe(kernel === '6.1' ? 'mate' : 'stranger');
  });
});

describe('a pick on 6.1', () => {
  test.each([
    ['prefers next to last', { a: 0, b: 1, c: 2 }, { last: 'b', next: 'c' }, ['c', { last: 'b' }]],
    ['falls back on last', { a: 0, b: 1, c: 2 * MS }, { last: 'b', next: 'c' }, ['b', { next: 'c' }]],
    ['passes over a skip buddy', { a: 0, b: MS }, { skip: 'a' }, ['b', { skip: 'a' }]],
    ['takes a skip buddy if the second is too far ahead', { a: 0, b: MS + 1 }, { skip: 'a' }, ['a', {}]],
    ['takes a skip buddy that is alone', { a: 0 }, { skip: 'a' }, ['a', {}]],
    ['ignores a skip buddy that is not the leftmost', { a: 0, b: 1 }, { skip: 'b' }, ['a', { skip: 'b' }]],
  ])('%s', (_, aheadNs, marks, expected) => {
    expect(pickAmong('6.1', aheadNs, marks)).toEqual(expected);
  });

  test('prefers a waiting task to a running one that is level with it', () => {
    const bench = new Bench('6.1');
    bench.running('a');
    bench.woken('b');
    expect(bench.pick()).toBe('b');
  });

  test('counts the running task as second to a skip buddy', () => {
    const bench = new Bench('6.1');
    bench.running('a');
    bench.rq.root.skip = bench.woken('b', -200 * US).entity;
    bench.woken('c', 100 * US);
    expect(bench.pick()).toBe('a');
  });
});

describe('a yield', () => {
  /** "a" has run 100 us, and yields to "b" and "c". */
  function yielded(kernel, policy, sysctl, aheadNs = [500 * US, 5 * MS]) {
    const bench = new Bench(kernel, sysctl, { minVruntimeNs: 0 });
    const task = bench.running('a', fair(0, policy));
    aheadNs.forEach((lead, index) => bench.woken('bc'[index], lead));
    bench.rq.root.last = task.entity;
    bench.pass(100 * US);
    bench.rq.yield(task);
    return [task.entity.vruntimeNs, bench.marks(), bench.pick()];
  }

  test.each([
    ['2.6.35', 'SCHED_OTHER', {}, [100 * US, {}, 'a']],
    ['2.6.35', 'SCHED_OTHER', { sched_compat_yield: 1 }, [5 * MS + 1, {}, 'b']],
    ['2.6.35', 'SCHED_BATCH', {}, [5 * MS + 1, {}, 'b']],
    ['6.1', 'SCHED_OTHER', {}, [100 * US, { skip: 'a' }, 'b']],
    ['6.1', 'SCHED_BATCH', {}, [0, { skip: 'a' }, 'b']],
  ])('on %s by %s with %j', (kernel, policy, sysctl, expected) => {
    expect(yielded(kernel, policy, sysctl)).toEqual(expected);
  });

  test('on 2.6.35 passes a rightmost that is level, and never moves back', () => {
    expect([0, -5].map((lead) => yielded('2.6.35', 'SCHED_BATCH', {}, [lead])[0])).toEqual([1, 0]);
  });

  test.each(LINUXES)('on %s does nothing to a task that is alone', (kernel) => {
    expect(yielded(kernel, 'SCHED_OTHER', {}, [])).toEqual([0, { last: 'a' }, 'a']);
  });

  test('on 6.1 counts a real-time task as company, and marks every level', () => {
    const bench = new Bench('6.1');
    const group = bench.rq.createGroup('/g', 1024);
    const task = bench.running('a', fair(), group);
    bench.woken('urgent', 0, fifo(1));
    bench.rq.yield(task);
    expect([bench.marks(), bench.marks(group)]).toEqual([{ skip: '/g' }, { skip: 'a' }]);
  });
});
