import { describe, expect, test } from 'vitest';
import { inheritPriority, lendNice, moveToGroup, setNice, setScheduler } from '../../models/change-task.ts';
import { broadcast } from '../../models/observer.ts';
import { MS, SECOND } from '../../models/time.ts';
import { Bench, fair, fifo, LINUXES } from './helpers.ts';

const aheadNs = ({ entity }) => entity.vruntimeNs - entity.queue.minVruntimeNs;
const order = ({ rq }) =>
  rq.rt.queue
    .toArray()
    .map(({ name }) => name)
    .join('');

describe.each(LINUXES)('on %s', (kernel) => {
  const isOld = kernel === '2.6.35';

  /** "a" has run 1 ms that is not yet charged, and "b" waits. */
  function pair(waitsAheadNs = 5 * MS) {
    const bench = new Bench(kernel);
    const [a, b] = [bench.running('a'), bench.woken('b', waitsAheadNs)];
    bench.rq.needResched = false;
    bench.pass(MS);
    return { bench, rq: bench.rq, a, b };
  }

  describe('sched_setscheduler', () => {
    test('keeps the distance from min_vruntime of a task that leaves the class runnable', () => {
      const { bench, rq, b } = pair();
      setScheduler(rq, b, 'SCHED_FIFO', 1);
      expect(rq.needResched).toBe(true);
      bench.tickAfter(30 * MS);
      setScheduler(rq, b, 'SCHED_OTHER', 0);
      expect(aheadNs(b)).toBe(4 * MS);
    });

    test('of a sleeper, undone while it is runnable, adds min_vruntime twice on 2.6.35', () => {
      const bench = new Bench(kernel);
      const task = bench.asleep('a', -10 * MS);
      setScheduler(bench.rq, task, 'SCHED_FIFO', 1);
      setScheduler(bench.rq, task, 'SCHED_FIFO', 2);
      bench.rq.wake(task);
      setScheduler(bench.rq, task, 'SCHED_OTHER', 0);
      expect(aheadNs(task)).toBe(isOld ? SECOND - 10 * MS : -3 * MS);
    });

    test('of a sleeper, undone while it sleeps, keeps its distance on 6.1 and its vruntime on 2.6.35', () => {
      const bench = new Bench(kernel);
      bench.running('hog');
      const task = bench.asleep('a', 20 * MS);
      for (const [policy, priority] of [
        ['SCHED_BATCH', 0],
        ['SCHED_FIFO', 1],
        ['SCHED_RR', 2],
      ]) {
        setScheduler(bench.rq, task, policy, priority);
      }
      bench.tickAfter(5 * MS);
      setScheduler(bench.rq, task, 'SCHED_OTHER', 0);
      expect([aheadNs(task), bench.rq.needResched]).toEqual([isOld ? 15 * MS : 20 * MS, false]);
    });

    test.each([
      ['to the same policy and priority', 'b', 'SCHED_FIFO', 5, isOld ? 'acbd' : 'abcd'],
      ['to another policy at the same priority', 'b', 'SCHED_RR', 5, isOld ? 'acbd' : 'abcd'],
      ['down to the priority of another', 'b', 'SCHED_FIFO', 1, isOld ? 'acdb' : 'acbd'],
      ['up to the priority of others', 'd', 'SCHED_FIFO', 5, 'abcd'],
    ])('of a waiting real-time task, %s', (_, name, policy, priority, expected) => {
      const bench = new Bench(kernel);
      bench.running('a', fifo(5));
      const tasks = {
        b: bench.woken('b', 0, fifo(5)),
        c: bench.woken('c', 0, fifo(5)),
        d: bench.woken('d', 0, fifo(1)),
      };
      setScheduler(bench.rq, tasks[name], policy, priority);
      expect([order(bench), tasks[name].policy, bench.rq.needResched]).toEqual([expected, policy, false]);
    });

    test.each([
      ['SCHED_FIFO', 4, true],
      ['SCHED_OTHER', 0, true],
      ['SCHED_RR', 5, false],
      ['SCHED_FIFO', 6, false],
    ])('of the running task, from priority 5 to %s %d, reschedules: %s', (policy, priority, expected) => {
      const bench = new Bench(kernel);
      setScheduler(bench.rq, bench.running('a', fifo(5)), policy, priority);
      expect(bench.rq.needResched).toBe(expected);
    });

    test('that changes nothing starts a new slice only on 2.6.35', () => {
      const { bench, rq, a } = pair();
      bench.tickAfter(0);
      setScheduler(rq, a, 'SCHED_OTHER', 0);
      expect(a.entity.ranNs).toBe(isOld ? 0 : MS);
    });

    test('between fair policies gives a waiting task the chance of a wake-up only on 2.6.35', () => {
      const bench = new Bench(kernel);
      bench.running('a');
      setScheduler(bench.rq, bench.woken('b', -2 * MS, fair(0, 'SCHED_BATCH')), 'SCHED_OTHER', 0);
      expect(bench.rq.needResched).toBe(isOld);
    });

    test('gives a waiting task that joins the fair class the chance of a wake-up', () => {
      const { rq, b } = pair(-2 * MS);
      setScheduler(rq, b, 'SCHED_FIFO', 1);
      rq.needResched = false;
      setScheduler(rq, b, 'SCHED_OTHER', 0);
      expect(rq.needResched).toBe(true);
    });

    test('of the running task, back into the fair class, keeps its buddy mark only on 2.6.35', () => {
      const bench = new Bench(kernel);
      const group = bench.rq.createGroup('/g', 1024);
      const task = bench.running('a', fifo(1), group);
      bench.woken('b', 0, fair(), group);
      group.last = task.entity;
      setScheduler(bench.rq, task, 'SCHED_OTHER', 0);
      expect(bench.marks(group)).toEqual(isOld ? { last: 'a' } : {});
    });

    test('of a sleeper into the real-time class and straight back leaves its vruntime as it was', () => {
      const bench = new Bench(kernel);
      const task = bench.asleep('a', 20 * MS);
      setScheduler(bench.rq, task, 'SCHED_FIFO', 1);
      setScheduler(bench.rq, task, 'SCHED_OTHER', 0);
      expect(aheadNs(task)).toBe(20 * MS);
    });

    test('of a task that waits on an idle CPU asks for a reschedule', () => {
      const bench = new Bench(kernel);
      setScheduler(bench.rq, bench.woken('a'), 'SCHED_FIFO', 1);
      expect(bench.pick()).toBe('a');
    });

    test('to SCHED_IDLE and back changes the weight, and keeps the nice value', () => {
      const bench = new Bench(kernel);
      const task = bench.running('a', fair(5));
      const loads = ['SCHED_IDLE', 'SCHED_OTHER'].map(
        (to) => (setScheduler(bench.rq, task, to, 0), bench.rq.root.load),
      );
      expect(loads).toEqual([3, 335]);
    });

    test('of a task that is vastly ahead is refused before it loses precision', () => {
      const bench = new Bench(kernel);
      const task = bench.asleep('far', 2 ** 52 + 2, fifo(1));
      bench.rq.wake(task);
      expect(() => setScheduler(bench.rq, task, 'SCHED_OTHER', 0)).toThrow(/"far" has run 2\^52 ns ahead/);
    });
  });

  describe('an inherited priority', () => {
    test("counts only above the task's own, and outlasts a demotion", () => {
      const bench = new Bench(kernel);
      const task = bench.running('a', fifo(5));
      bench.woken('b', 0, fifo(5));
      inheritPriority(bench.rq, task, 3);
      expect([task.priority, order(bench)]).toEqual([5, 'ab']);
      setScheduler(bench.rq, task, 'SCHED_OTHER', 0);
      expect(task.priority).toBe(3);
    });

    test('that is taken back leaves the task ahead of its equals', () => {
      const bench = new Bench(kernel);
      const task = bench.running('a', fifo(5));
      bench.woken('b', 0, fifo(5));
      [9, 0].forEach((priority) => inheritPriority(bench.rq, task, priority));
      expect(order(bench)).toBe('ab');
    });
  });

  describe('setpriority', () => {
    test.each([
      ['a', 5, true],
      ['a', -5, isOld],
      ['b', -5, isOld],
      ['b', 5, false],
      ['a', 0, false],
    ])('of %s to %d reschedules: %s', (name, nice, expected) => {
      const tasks = pair();
      setNice(tasks.rq, tasks[name], nice);
      const load = 1024 + tasks.rq.kernel.loadOfNice(nice).weight;
      expect([tasks.rq.needResched, tasks.rq.root.load]).toEqual([expected, load]);
    });

    test('charges at the old weight, and starts a new slice only on 6.1', () => {
      const { rq, a } = pair();
      setNice(rq, a, -20);
      expect([a.entity.vruntimeNs - SECOND, a.entity.ranNs]).toEqual([MS, isOld ? MS : 0]);
    });

    test('of a waiting task that is far enough behind preempts', () => {
      const { rq, b } = pair(0);
      setNice(rq, b, -1);
      expect([rq.needResched, b.entity.vruntimeNs]).toEqual([true, SECOND]);
    });

    test('of a task that is alone reschedules only on 2.6.35', () => {
      const bench = new Bench(kernel);
      setNice(bench.rq, bench.running('a'), 5);
      expect(bench.rq.needResched).toBe(isOld);
    });

    test('of a sleeper, of a real-time task or of one on an inherited priority only stores the value', () => {
      const bench = new Bench(kernel);
      const tasks = [bench.running('a', fifo(5)), bench.woken('b', 0, fifo(5)), bench.asleep('c'), bench.woken('d')];
      ['e', 'f'].forEach((name) => bench.woken(name));
      setNice(bench.rq, tasks[0], 5);
      expect(order(bench)).toBe('ab');
      inheritPriority(bench.rq, tasks[3], 6);
      bench.pick();
      tasks.forEach((task) => setNice(bench.rq, task, 7));
      expect([bench.rq.needResched, bench.rq.root.load, tasks.map(({ nice }) => nice)]).toEqual([
        false,
        2048,
        [7, 7, 7, 7],
      ]);
    });
  });

  describe('a lent nice value', () => {
    test('leaves the weight alone, and sends a waiting task behind its equals', () => {
      const bench = new Bench(kernel);
      const first = bench.woken('a');
      bench.woken('b');
      lendNice(bench.rq, first, -5);
      expect([first.effectiveNice, bench.rq.root.load, bench.pick()]).toEqual([-5, 2048, 'b']);
    });

    test('that is no better than its own disturbs nobody', () => {
      const bench = new Bench(kernel);
      const first = bench.woken('a');
      bench.woken('b');
      lendNice(bench.rq, first, 5);
      expect([first.effectiveNice, bench.pick()]).toEqual([0, 'a']);
    });

    test.each([
      [2, true],
      [1, isOld],
    ])('makes the running task give way when it is taken back, with %d runnable: %s', (count, expected) => {
      const bench = new Bench(kernel);
      const task = bench.running('a');
      if (count === 2) bench.woken('b', MS);
      const due = [-5, Infinity].map((nice) => (lendNice(bench.rq, task, nice), bench.rq.needResched));
      expect(due).toEqual([false, expected]);
    });

    test('is only noted by a real-time task, and wakes no sleeper', () => {
      const bench = new Bench(kernel);
      const task = bench.running('a', fifo(5));
      bench.woken('b', 0, fifo(5));
      lendNice(bench.rq, task, -5);
      expect([order(bench), task.effectiveNice]).toEqual(['ab', -5]);
      const idle = new Bench(kernel);
      lendNice(idle.rq, idle.asleep('c'), -5);
      expect(idle.rq.needResched).toBe(false);
    });
  });

  describe('a move to another group', () => {
    test('keeps the distance of a runnable task, and reschedules the running one on 6.1', () => {
      const { rq, a, b } = pair();
      const group = rq.createGroup('/g', 1024);
      moveToGroup(rq, b, group);
      expect([aheadNs(b), rq.needResched]).toEqual([4 * MS, false]);
      moveToGroup(rq, a, rq.root);
      expect(rq.needResched).toBe(false);
      moveToGroup(rq, a, group);
      expect([group.curr.name, rq.root.curr.name, rq.needResched]).toEqual(['a', '/g', !isOld]);
    });

    test('places a sleeper as a newcomer on 2.6.35, and keeps its distance on 6.1', () => {
      const bench = new Bench(kernel);
      bench.running('hog');
      const sleeper = bench.asleep('a', -50 * MS, fair(), bench.rq.createGroup('/g', 1024));
      bench.pass(10 * MS);
      moveToGroup(bench.rq, sleeper, bench.rq.root);
      expect(Math.round((sleeper.entity.vruntimeNs - SECOND) / MS)).toBe(isOld ? 13 : -3);
    });

    test('leaves the vruntime of a real-time task alone', () => {
      const bench = new Bench(kernel);
      const sleeper = bench.asleep('a', -50 * MS, fifo(1), bench.rq.createGroup('/g', 1024));
      moveToGroup(bench.rq, sleeper, bench.rq.root);
      expect(sleeper.entity.vruntimeNs).toBe(-50 * MS);
    });
  });

  test('observers hear of each change before and after it', () => {
    const { rq, b } = pair();
    const heard = [];
    rq.observer = broadcast([{ changing: () => heard.push('<'), changed: () => heard.push('>') }]);
    setNice(rq, b, 1);
    lendNice(rq, b, -1);
    moveToGroup(rq, b, rq.createGroup('/g', 2));
    setScheduler(rq, b, 'SCHED_RR', 1);
    inheritPriority(rq, b, 1);
    expect(heard.join('')).toBe('<><><><>');
  });
});
