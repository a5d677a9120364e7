import { describe, expect, test } from 'vitest';
import { KERNELS } from '../../models/kernels/index.ts';
import { MAX_TASKS } from '../../models/machine/limits.ts';
import { defineScenario } from '../../models/scenario.ts';
import { simulate, Simulation } from '../../models/simulation.ts';
import { MS } from '../../models/time.ts';
import { afterSetUp, defineTask, run, sleep } from '../../models/workloads/task-spec.ts';
import { oneShot, playTasks, timed, urgent } from './helpers.ts';

const ms = (count) => run(count * MS);
const timer = (periodMs, isAbsolute = false, ref = 'unique') => ({
  kind: 'timer',
  ref,
  periodNs: periodMs * MS,
  isAbsolute,
});
const phase = (loop, steps, parts = {}) => ({ name: 'p', loop, steps, ...parts });
const SLOW_CALLS = { hardware: timed({ syscallNs: MS }) };

describe('a program', () => {
  test('repeats each phase, then all of them, skips those that are empty, and exits', () => {
    const phases = [phase(2, [ms(1), sleep(MS)]), phase(0, [ms(50)]), phase(3, []), phase(1, [ms(2), sleep(3 * MS)])];
    const { switches, threads, machine } = playTasks([defineTask('a', [], { loop: 2, phases })]);
    expect(switches.replace(/, idle \d+/g, '')).toBe('a 0, a 2, a 4, a 9, a 11, a 13, a 18');
    expect([threads.a.cpuNs, threads.a.hasExited, machine.isStalled]).toEqual([8 * MS, true, true]);
  });

  test.each([
    ['no loop', { loop: 0 }],
    ['no phase', { phases: [] }],
  ])('with %s exits at once', (_, parts) => {
    expect(playTasks([defineTask('a', [ms(1)], parts)]).switches).toBe('a 0, idle 0');
  });

  test('can take some steps once and others for ever', () => {
    const task = defineTask('a', [], afterSetUp([ms(5)], [sleep(40 * MS)]));
    expect(playTasks([task]).switches).toBe('a 0, idle 5, a 45, idle 45, a 85, idle 85');
    expect(afterSetUp([], [ms(1)]).phases).toHaveLength(1);
  });

  test('is at the same position only when the same steps follow', () => {
    const positionAt = (endMs) =>
      playTasks([defineTask('a', [ms(2), sleep(2 * MS)])], { ...SLOW_CALLS, durationNs: endMs * MS }).threads.a.cursor
        .position;
    expect(new Set([1, 2.5, 4].map(positionAt)).size).toBe(3);
    expect(positionAt(6)).toBe(positionAt(1));
  });

  test('runs once for each instance, from its delay', () => {
    const { switches } = playTasks([
      oneShot('a', [ms(1)], { instances: 2, delayNs: 3 * MS }),
      oneShot('b', [], { instances: 0 }),
    ]);
    expect(switches).toBe('a-0 3, a-1 4, idle 5');
  });

  test('takes on the scheduling and the group of a phase, at a system call for each change', () => {
    const after = (parts, from = {}) => {
      const { a } = playTasks([oneShot('a', [], { ...from, phases: [phase(1, [ms(1)], parts)] })], SLOW_CALLS).threads;
      return [a.policy, a.nice, a.rtPriority, a.entity.queue.path, a.cpuNs / MS - 1].join(' ');
    };
    const other = (priority) => ({ scheduling: { policy: 'SCHED_OTHER', priority } });
    expect(after({ ...other(0), group: '/' })).toBe('SCHED_OTHER 0 0 / 0');
    expect(after(other(4))).toBe('SCHED_OTHER 4 0 / 2');
    expect(after({ scheduling: { policy: 'SCHED_BATCH', priority: 0 } })).toBe('SCHED_BATCH 0 0 / 2');
    expect(after({ scheduling: urgent(7) }, urgent(6))).toBe('SCHED_FIFO 0 7 / 1');
    expect(after({ group: '/g/h' })).toBe('SCHED_OTHER 0 0 /g/h 1');
  });

  test('in a group shares by cpu.shares, which are 1024 unless they are given', () => {
    const hog = (group) => defineTask(group, [ms(1000)], { group });
    const parts = { cgroups: new Map([['/a', 3072]]), hz: 1000, durationNs: 400 * MS };
    const { threads } = playTasks(['/a/x', '/a/y', '/b'].map(hog), parts);
    expect(Object.values(threads).map(({ cpuNs }) => Math.round(cpuNs / (25 * MS)))).toEqual([6, 6, 4]);
  });
});

describe('time in a program', () => {
  test('"run" counts CPU time, and "runtime" counts the clock', () => {
    const beside = (step) =>
      playTasks([oneShot('a', [step, ms(1)]), oneShot('b', [ms(3)], urgent(1, { delayNs: MS }))]).switches;
    expect(beside(ms(5))).toBe('a 0, b 1, a 4, idle 9');
    expect(beside({ kind: 'runtime', lengthNs: 5 * MS })).toBe('a 0, b 1, a 4, idle 6');
    expect(beside({ kind: 'runtime', lengthNs: 2 * MS })).toBe('a 0, b 1, a 4, idle 5');
    expect(beside({ kind: 'runtime', lengthNs: MS / 2 })).toBe('a 0, b 1, a 4, idle 4.5');
  });

  test("a timer counts its periods from the task's start", () => {
    const task = defineTask('a', [ms(2), timer(30)], { loop: 2, delayNs: 5 * MS });
    expect(playTasks([task]).switches).toBe('a 5, idle 7, a 35, idle 37, a 65, idle 65');
  });

  test.each([
    [false, 'a 0, idle 25, a 35, idle 35, a 45, idle 45', [25]],
    [true, 'a 0, idle 25, a 30, idle 30', [10, 20]],
  ])('after an overrun a timer starts afresh, unless it is absolute (%s)', (isAbsolute, expected, starts) => {
    const overruns = [];
    const task = oneShot('a', [ms(25), ...Array(3).fill(timer(10, isAbsolute))]);
    const { switches } = playTasks([task], {}, { overran: (_, startNs) => overruns.push(startNs / MS) });
    expect([switches, overruns]).toEqual([expected, starts]);
    expect(simulate(defineScenario({ tasks: [task], durationNs: 50 * MS })).threads.get('a').hasExited).toBe(true);
  });

  test('a timer that is due this instant does not sleep', () => {
    expect(playTasks([oneShot('a', [ms(10), timer(10), ms(1)])]).switches).toBe('a 0, idle 11');
  });

  test.each([
    ['shared', 'a-0 10, a-1 20'],
    ['unique1', 'a-0 10, a-1 10'],
  ])('the timer "%s" wakes two instances at %s', (ref, expected) => {
    const { switches } = playTasks([oneShot('a', [timer(10, false, ref)], { instances: 2 })]);
    expect(switches.replace(/, idle \d+/g, '')).toBe(`a-0 0, a-1 0, ${expected}`);
  });

  test('two timers of one task keep their own time', () => {
    const task = oneShot('a', [timer(10, false, 'x'), timer(15, false, 'y')]);
    expect(playTasks([task]).switches).toBe('a 0, idle 0, a 10, idle 10, a 15, idle 15');
  });
});

describe('yield, fork and setscheduler', () => {
  test('a yield costs a system call, and lets an equal go first', () => {
    const tasks = [oneShot('a', [{ kind: 'yield' }, ms(1)], urgent(1)), oneShot('b', [ms(1)], urgent(1))];
    expect([playTasks(tasks).switches, playTasks(tasks, SLOW_CALLS).switches]).toEqual([
      'a 0, b 0, a 1, idle 2',
      'a 0, b 1, a 2, idle 3',
    ]);
  });

  const fork = { kind: 'fork', task: 'c' };

  test("a child takes the next free name, starts as its parent, and then takes on its task's settings", () => {
    const born = [];
    const tasks = [
      oneShot('p', [fork, fork], urgent(5)),
      oneShot('c', [ms(1)], { instances: 0, priority: 3, group: '/g', isJava: true }),
      oneShot('c-1', [], { delayNs: 50 * MS }),
    ];
    const hardware = timed({ forkNs: 2 * MS, exitNs: MS });
    const { threads, switches } = playTasks(tasks, { hardware }, { forked: (_, child) => born.push(child.priority) });
    expect([Object.keys(threads), born, threads.p.cpuNs]).toEqual([['p', 'c-1', 'c-0', 'c-2'], [5, 5], 5 * MS]);
    expect(threads['c-0']).toMatchObject({ nice: 3, priority: 0, isJava: true, cpuNs: 2 * MS, maxWaitNs: 3 * MS });
    expect([threads['c-2'].entity.queue.path, switches.startsWith('p 0, c-0 5')]).toEqual(['/g', true]);
  });

  test.each([
    [20, 'p 5, c-0 5, idle 5, c-0 20, idle 20, c-0 30, idle 30'],
    [5, 'p 5, c-0 5, idle 5, c-0 15, idle 15'],
    [0, 'p 5, c-0 5, idle 5, c-0 15, idle 15'],
  ])('a child with a delay of %d ms starts no sooner, and counts its timer from its start', (delayMs, expected) => {
    const child = oneShot('c', [timer(10)], { instances: 0, delayNs: delayMs * MS });
    expect(playTasks([oneShot('p', [fork], { delayNs: 5 * MS }), child]).switches).toBe(expected);
  });

  test.each([
    [{ policy: 'SCHED_RR', nice: -5, rtPriority: 9 }, ['SCHED_OTHER', 0, 0]],
    [{ policy: 'SCHED_BATCH', nice: -5, rtPriority: 0 }, ['SCHED_BATCH', 0, 0]],
    [{ policy: 'SCHED_IDLE', nice: 5, rtPriority: 0 }, ['SCHED_IDLE', 5, 0]],
  ])('reset-on-fork turns %j into %j', (attributes, expected) => {
    const { a } = playTasks([oneShot('a', [])]).threads;
    const { policy, nice, rtPriority } = Object.assign(a, attributes, { resetsOnFork: true }).bequest;
    expect([policy, nice, rtPriority]).toEqual(expected);
  });

  test.each([
    [0, 'c-0'],
    [1, 'switch'],
  ])('with sched_child_runs_first=%d a fork is followed by: %s', (setting, expected) => {
    const heard = [];
    const tasks = [oneShot('p', [fork]), oneShot('other', [ms(1)]), oneShot('c', [], { instances: 0 })];
    const observer = {
      forked: () => heard.push('fork'),
      scheduled: () => heard.push('switch'),
      woke: ({ name }) => heard.push(name),
    };
    playTasks(tasks, { sysctl: { sched_child_runs_first: setting } }, observer);
    expect(heard[heard.indexOf('fork') + 1]).toBe(expected);
  });

  test('forks end at the limit of tasks', () => {
    const simulation = new Simulation(
      defineScenario({ tasks: [oneShot('p', [fork]), oneShot('c', [], { instances: 0 })] }),
    );
    Object.defineProperty(simulation.threads, 'size', { value: MAX_TASKS });
    expect(() => simulation.run()).toThrow(`forks pass the limit of ${MAX_TASKS} tasks`);
  });

  test('the id of a task that has exited is used again', () => {
    const tasks = [defineTask('p', [fork, sleep(10 * MS)]), oneShot('c', [ms(1)], { instances: 0 })];
    const { threads, machine } = playTasks(tasks, { kernel: KERNELS['6.1'] });
    expect([Object.keys(threads).length, machine.threads.length]).toEqual([12, 2]);
  });

  test.each([
    ['t', 'SCHED_RR', undefined, 'SCHED_RR 1 2, SCHED_RR 1 2', 2],
    ['t-1', 'SCHED_FIFO', 7, 'SCHED_OTHER 0 2, SCHED_FIFO 7 2', 1],
    ['t-0', 'SCHED_BATCH', undefined, 'SCHED_BATCH 0 2, SCHED_OTHER 0 2', 1],
    ['t-0', 'SCHED_BATCH', -4, 'SCHED_BATCH 0 -4, SCHED_OTHER 0 2', 2],
  ])('setscheduler on %s to %s %s', (task, policy, priority, expected, calls) => {
    const targets = oneShot('t', [], { instances: 2, priority: 2, delayNs: 500 * MS });
    const { a, ...others } = playTasks(
      [oneShot('a', [{ kind: 'setscheduler', task, policy, priority }]), targets],
      SLOW_CALLS,
    ).threads;
    const states = Object.values(others).map((one) => `${one.policy} ${one.rtPriority} ${one.nice}`);
    expect([states.join(', '), a.cpuNs / MS]).toEqual([expected, calls]);
  });

  test('setscheduler leaves a task alone that has exited', () => {
    const change = { kind: 'setscheduler', task: 't', policy: 'SCHED_BATCH', priority: 5 };
    const [early, between] = [0, 2.5].map((delayMs) => {
      const tasks = [
        oneShot('a', [change], { delayNs: MS }),
        oneShot('t', [], { priority: -20, delayNs: delayMs * MS }),
      ];
      if (delayMs > 0) tasks[0] = { ...tasks[0], policy: 'SCHED_IDLE' };
      const { policy, nice } = playTasks(tasks, { ...SLOW_CALLS, kernel: KERNELS['6.1'] }).threads.t;
      return [policy, nice];
    });
    expect([early, between]).toEqual([
      ['SCHED_OTHER', -20],
      ['SCHED_BATCH', -20],
    ]);
  });
});
