import { describe, expect, test } from 'vitest';
import { inheritPriority, setScheduler } from '../../models/change-task.ts';
import { broadcast } from '../../models/observer.ts';
import { MS } from '../../models/time.ts';
import { defineTask, run, sleep } from '../../models/workloads/task-spec.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { Bench, fifo, LINUXES, oneShot, playTasks, urgent } from './helpers.ts';

const order = ({ rq }) =>
  rq.rt.queue
    .toArray()
    .map(({ name }) => name)
    .join('');
const THROTTLING = { sched_rt_period_us: 40_000, sched_rt_runtime_us: 15_000 };

describe.each(LINUXES)('on %s', (kernel) => {
  test('the higher priority goes first, a preempted task keeps the head, and a woken or yielding one takes the tail', () => {
    const bench = new Bench(kernel);
    const first = bench.running('a', fifo(5));
    ['b', 'c'].forEach((name) => bench.woken(name, 0, fifo(5)));
    bench.woken('d', 0, fifo(1));
    expect(bench.rq.needResched).toBe(false);
    const top = bench.woken('e', 0, fifo(99));
    expect([bench.rq.needResched, order(bench), bench.pick()]).toEqual([true, 'eabcd', 'e']);
    bench.rq.block(top);
    expect(bench.pick()).toBe('a');
    bench.rq.yield(first);
    expect([order(bench), bench.pick()]).toEqual(['bcad', 'b']);
  });

  test('SCHED_RR rotates every 100 ms, after a first slice of 1 s on 2.6.35, and SCHED_FIFO never', () => {
    const switchesOf = (policy) => {
      const tasks = ['a', 'b'].map((name) => defineTask(name, [run(1e10)], { policy, priority: 1 }));
      const durationNs = kernel === '6.1' ? 350 * MS : 2150 * MS;
      return playTasks(tasks, { kernel: KERNELS[kernel], sysctl: { sched_rt_runtime_us: -1 }, durationNs }).switches;
    };
    const rotated = kernel === '6.1' ? 'a 0, b 100, a 200, b 300' : 'a 0, b 1000, a 2000, b 2100';
    expect([switchesOf('SCHED_RR'), switchesOf('SCHED_FIFO')]).toEqual([rotated, 'a 0']);
  });

  test('a SCHED_RR task with no equal is not disturbed', () => {
    const bench = new Bench(kernel);
    bench.running('a', fifo(2, 'SCHED_RR')).rrTicksLeft = 1;
    bench.woken('b', 0, fifo(1));
    expect(bench.tickAfter(MS)).toBe(false);
  });

  test('throttling is noticed at a charge, and the overrun is taken from the next period', () => {
    const tasks = [defineTask('rt', [run(1e10)], urgent(1)), defineTask('hog', [run(1e10)])];
    const { switches } = playTasks(tasks, { kernel: KERNELS[kernel], sysctl: THROTTLING });
    expect(switches).toBe('rt 0, hog 20, rt 40, hog 60, rt 80, hog 90');
  });

  test('an overrun of a whole runtime costs the next period too', () => {
    const sysctl = { sched_rt_period_us: 40_000, sched_rt_runtime_us: 5_000 };
    const { switches } = playTasks([defineTask('rt', [run(1e10)], urgent(1))], { kernel: KERNELS[kernel], sysctl });
    expect(switches).toBe('rt 0, idle 10, rt 80, idle 90');
  });

  test('periods keep to a grid on 2.6.35, and start with the first task on 6.1', () => {
    const tasks = [oneShot('rt', [run(21 * MS)], urgent(1, { delayNs: 90 * MS }))];
    const parts = { kernel: KERNELS[kernel], sysctl: THROTTLING, rtPeriodPhaseNs: 45 * MS, durationNs: 140 * MS };
    const endMs = kernel === '6.1' ? 130 : 125;
    expect(playTasks(tasks, parts).switches).toBe(`rt 90, idle 110, rt ${endMs}, idle ${endMs + 1}`);
  });

  test("the period's timer runs only while the class has a task or a debt", () => {
    const endsOf = (steps, sysctl = THROTTLING) => {
      let ends = 0;
      const parts = { kernel: KERNELS[kernel], sysctl, durationNs: 1100 * MS };
      playTasks([oneShot('rt', steps, urgent(1))], parts, { periodEnded: () => ends++ });
      return ends;
    };
    expect([[run(MS)], [run(19 * MS)], [sleep(1e10)]].map((steps) => endsOf(steps))).toEqual([1, 2, 1]);
    expect(endsOf([run(MS)], { sched_rt_runtime_us: -1 })).toBe(0);
  });

  test('a later wake-up does not move the end of the period, and the grid holds long after boot', () => {
    const bench = new Bench(kernel, THROTTLING);
    bench.pass(410 * MS);
    bench.running('a', fifo(1));
    bench.pass(5 * MS);
    bench.woken('b', 0, fifo(1));
    expect(bench.rq.rt.bandwidth.periodEndNs).toBe((kernel === '6.1' ? 450 : 440) * MS);
  });

  test('the timer goes on while a task is runnable, however little it has used', () => {
    const bench = new Bench(kernel, THROTTLING);
    bench.running('a', fifo(1));
    bench.rq.rt.bandwidth.endPeriod();
    expect(bench.rq.rt.bandwidth.periodEndNs).toBe(80 * MS);
  });

  test('a change to a throttled task charges no fair task to the class', () => {
    const bench = new Bench(kernel, THROTTLING);
    const throttled = bench.running('rt', fifo(1));
    bench.woken('hog');
    bench.tickAfter(16 * MS);
    bench.pick();
    bench.pass(MS);
    setScheduler(bench.rq, throttled, 'SCHED_FIFO', 2);
    expect(bench.rq.rt.bandwidth.usedNs).toBe(16 * MS);
  });

  test('the end of throttling disturbs nobody if no real-time task is left', () => {
    const bench = new Bench(kernel, THROTTLING);
    const task = bench.running('rt', fifo(1));
    bench.woken('hog');
    bench.pass(16 * MS);
    bench.rq.block(task);
    bench.pick();
    bench.rq.rt.bandwidth.endPeriod();
    expect([bench.rq.rt.bandwidth.isThrottled, bench.rq.needResched]).toEqual([false, false]);
  });

  test('a task that joins a throttled class runs until its next charge', () => {
    const bench = new Bench(kernel, THROTTLING);
    bench.running('rt', fifo(1));
    const joiner = bench.woken('joiner');
    bench.tickAfter(16 * MS);
    bench.pick();
    setScheduler(bench.rq, joiner, 'SCHED_FIFO', 2);
    const heard = [];
    bench.rq.observer = broadcast([{ throttled: (isThrottled) => heard.push(isThrottled) }]);
    expect([bench.rq.needResched, bench.tickAfter(MS), bench.pick(), heard]).toEqual([false, true, 'idle', []]);
  });

  test('time on an inherited priority counts against the budget only on 6.1', () => {
    const bench = new Bench(kernel, THROTTLING);
    inheritPriority(bench.rq, bench.running('owner'), 5);
    expect(bench.tickAfter(16 * MS)).toBe(kernel === '6.1');
  });

  test('a change to a waiting real-time task charges the running one, if that is real-time', () => {
    const bench = new Bench(kernel);
    bench.running('a', fifo(9));
    const waiting = bench.woken('b', 0, fifo(1));
    bench.pass(MS);
    setScheduler(bench.rq, waiting, 'SCHED_FIFO', 2);
    expect(bench.rq.rt.bandwidth.usedNs).toBe(MS);
  });
});
