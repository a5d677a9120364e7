import { describe, expect, test } from 'vitest';
import { MS } from '../../models/time.ts';
import { run, sleep } from '../../models/workloads/task-spec.ts';
import { oneShot, playTasks, timed, urgent } from './helpers.ts';

const ms = (count) => run(count * MS);
const step =
  (kind) =>
  (ref = 'm') => ({ kind, ref });
const [lock, unlock, signal, broad, barrier, suspend, resume, post, take] = [
  'lock',
  'unlock',
  'signal',
  'broad',
  'barrier',
  'suspend',
  'resume',
  'sem_post',
  'sem_wait',
].map(step);
const holding = (ref, ...inside) => [lock(ref), ...inside, unlock(ref)];
const waitOn = (ref, kind = 'wait') => holding('m', { kind, ref, mutex: 'm' });

/** A real-time task that starts after this many ms. */
const at = (delayMs, name, priority, steps) => oneShot(name, steps, urgent(priority, { delayNs: delayMs * MS }));
const switchesOf = (tasks, parts) => playTasks(tasks, parts).switches;
const INHERITING = { priorityInheritance: true };
const SLOW_CALLS = { hardware: timed({ syscallNs: MS }) };

describe('a mutex', () => {
  const inversion = [
    at(0, 'low', 1, holding('m', ms(4))),
    at(1, 'high', 3, holding('m', ms(1))),
    at(2, 'mid', 2, [ms(10)]),
  ];

  test('lets a middle priority hold up a high one, unless it inherits', () => {
    expect(switchesOf(inversion)).toBe('low 0, high 1, low 1, mid 2, low 12, high 14, low 15, idle 15');
    expect(switchesOf(inversion, INHERITING)).toBe('low 0, high 1, low 1, high 4, mid 5, low 15, idle 15');
  });

  test('costs system calls only under contention, which observers hear of', () => {
    const heard = [];
    const contended = (task, owner) => heard.push(task.name, owner.name);
    const { threads } = playTasks([...inversion, at(50, 'late', 1, holding('m'))], SLOW_CALLS, { contended });
    expect([Object.values(threads).map(({ cpuNs }) => cpuNs / MS), heard]).toEqual([
      [5, 2, 10, 0],
      ['high', 'low'],
    ]);
  });

  test.each([false, true])(
    'goes to the most urgent waiter, and to equals in order (inheriting: %s)',
    (priorityInheritance) => {
      const waiters = [2, 3, 3, 2].map((priority, index) => at(index + 1, `w${index}`, priority, holding('m', ms(1))));
      const order = [];
      playTasks(
        [at(0, 'owner', 9, holding('m', sleep(10 * MS))), ...waiters],
        { priorityInheritance },
        {
          exited: ({ name }) => order.push(name),
        },
      );
      expect(order).toEqual(['owner', 'w1', 'w2', 'w0', 'w3']);
    },
  );

  test('that inherits is handed over, where a plain one can be taken again by its last owner', () => {
    const tasks = [
      at(0, 'owner', 5, [...holding('m', sleep(2 * MS)), ...holding('m', sleep(2 * MS))]),
      at(1, 'waiter', 1, holding('m', ms(1))),
    ];
    expect(switchesOf(tasks)).toContain('owner 2, waiter 2, idle 2, owner 4, waiter 4, idle 5');
    expect(switchesOf(tasks, INHERITING)).toContain('owner 2, waiter 2, owner 3');
  });

  test('that is not held cannot be let go', () => {
    const place = { file: 'f.json', line: 3, column: 7 };
    for (const wrong of [unlock(), { kind: 'wait', ref: 'c', mutex: 'm' }]) {
      expect(() => playTasks([oneShot('a', [{ ...wrong, place }])])).toThrow(
        'f.json:3:7: "a" lets go of the mutex "m"',
      );
    }
  });
});

describe('priority inheritance', () => {
  const prioritiesAt = (endMs, tasks, parts = INHERITING) =>
    Object.values(playTasks(tasks, { ...parts, durationNs: endMs * MS }).threads).map(({ priority }) => priority);
  const chain = [
    at(0, 'a', 1, [...holding('m', sleep(10 * MS)), sleep(50 * MS)]),
    at(1, 'b', 2, holding('n', ...holding('m', sleep(10 * MS)))),
    at(2, 'c', 7, holding('n')),
    at(3, 'd', 4, holding('n')),
  ];

  test('passes along a chain, and ends with the hold', () => {
    expect([prioritiesAt(5, chain), prioritiesAt(15, chain)]).toEqual([
      [7, 7, 7, 4],
      [1, 7, 7, 4],
    ]);
    expect(prioritiesAt(5, chain, {})).toEqual([1, 2, 7, 4]);
  });

  test.each([9, 3])('follows a waiter whose priority changes to %d', (priority) => {
    const changer = at(4, 'e', 1, [{ kind: 'setscheduler', task: 'c', policy: 'SCHED_FIFO', priority }]);
    const lent = Math.max(priority, 4);
    expect(prioritiesAt(5, [...chain, changer])).toEqual([lent, lent, priority, 4, 1]);
    expect(prioritiesAt(5, [...chain, changer], {})).toEqual([1, 2, priority, 4, 1]);
  });

  test('falls back on the waiters of the mutexes that are still held', () => {
    const owner = at(0, 'a', 1, holding('n', ...holding('m', sleep(10 * MS)), sleep(10 * MS)));
    const tasks = [owner, at(1, 'b', 3, holding('n')), at(2, 'c', 5, holding('m'))];
    expect([5, 15].map((endMs) => prioritiesAt(endMs, tasks)[0])).toEqual([5, 3]);
  });

  test('goes with the mutex to its next owner, from those who still wait', () => {
    const tasks = [
      at(0, 'a', 1, holding('m', sleep(10 * MS))),
      at(1, 'b', 5, holding('m', { kind: 'setscheduler', task: 'b', policy: 'SCHED_OTHER' }, sleep(10 * MS))),
      at(2, 'c', 3, holding('m')),
    ];
    expect(prioritiesAt(15, tasks)).toEqual([1, 3, 3]);
  });

  test('ends in a deadlock, and lends nothing to an owner that has exited', () => {
    const crossed = (first, second) => holding(first, sleep(5 * MS), ...holding(second));
    const change = (task) => at(20, 'e', 1, [{ kind: 'setscheduler', task, policy: 'SCHED_FIFO', priority: 8 }]);
    expect(prioritiesAt(30, [at(0, 'a', 1, crossed('m', 'n')), at(1, 'b', 2, crossed('n', 'm')), change('a')])).toEqual(
      [8, 8, 1],
    );
    expect(prioritiesAt(30, [at(0, 'a', 1, [lock()]), at(1, 'b', 2, [lock()]), change('b')])).toEqual([1, 8, 1]);
  });

  test("lends the first fair waiter's nice value, and then that of a mutex that is still held", () => {
    const waiter = (delayMs, priority, ref) =>
      oneShot(`w${delayMs}`, holding(ref), { priority, delayNs: delayMs * MS });
    const owner = oneShot('a', [
      ...holding('o', ...holding('n', ...holding('m', sleep(10 * MS)), sleep(10 * MS))),
      sleep(50 * MS),
    ]);
    const niceAt = (endMs, others, parts = INHERITING) =>
      playTasks([owner, ...others], { ...parts, durationNs: endMs * MS }).threads.a.effectiveNice;
    const waiters = [waiter(1, -3, 'm'), waiter(2, -9, 'm'), waiter(3, -6, 'n')];
    expect([5, 15, 25].map((endMs) => niceAt(endMs, waiters))).toEqual([-3, -6, 0]);
    expect(niceAt(5, waiters, {})).toBe(0);
  });
});

describe('a condition', () => {
  const waiters = [at(0, 'a', 1, [...waitOn('c'), ms(1)]), at(0, 'b', 2, [...waitOn('c'), ms(1)])];

  test('wakes the most urgent waiter for a signal, and all for a broadcast', () => {
    expect(switchesOf([...waiters, at(5, 's', 9, [signal('c')])])).toBe('b 0, a 0, idle 0, s 5, b 5, idle 6');
    expect(switchesOf([...waiters, at(5, 's', 9, [broad('c')])])).toBe('b 0, a 0, idle 0, s 5, b 5, a 6, idle 7');
  });

  test('loses a signal that finds nobody, at no cost', () => {
    const tasks = [at(0, 's', 9, [signal('c'), broad('c')]), ...waiters, at(10, 't', 9, [signal('c')])];
    const { threads } = playTasks(tasks, SLOW_CALLS);
    expect(Object.values(threads).map(({ cpuNs }) => cpuNs / MS)).toEqual([0, 1, 2, 1]);
  });

  test('is signalled once, and then waited on, by "sync"', () => {
    const { threads, switches } = playTasks([...waiters, at(5, 's', 9, waitOn('c', 'sync'))]);
    expect([switches, threads.s.hasExited]).toEqual(['b 0, a 0, idle 0, s 5, b 5, idle 6', false]);
  });

  test('"resume" wakes all that are suspended, which then wait for its mutex', () => {
    const sleepers = [at(0, 'a', 2, [suspend('x'), ms(1)]), at(0, 'b', 3, [suspend('x'), ms(1)])];
    expect(switchesOf([...sleepers, at(5, 'r', 1, [resume('x')])])).toBe(
      'b 0, a 0, idle 0, r 5, b 5, a 5, r 5, b 5, a 6, r 7, idle 7',
    );
  });
});

describe('a semaphore and a barrier', () => {
  test('a semaphore counts its posts, at a system call each', () => {
    const tasks = [
      at(0, 'poster', 2, [post(), post(), sleep(10 * MS), post()]),
      at(0, 'taker', 1, Array(4).fill(take())),
    ];
    expect(switchesOf(tasks, SLOW_CALLS)).toBe('poster 0, taker 3, idle 6, poster 13, taker 14, idle 15');
  });

  test('a barrier waits for every mention by every instance, round after round', () => {
    const early = oneShot('a', [barrier('x'), barrier('y')], urgent(2, { instances: 2, loop: 2 }));
    const late = oneShot('b', [sleep(10 * MS), { kind: 'signal', ref: 'x' }, barrier('x')], urgent(1, { loop: 2 }));
    const exits = [];
    playTasks([early, late], {}, { exited: ({ name }) => exits.push(name) });
    expect(exits.sort()).toEqual(['a-0', 'a-1', 'b']);
    expect(playTasks([early, late], { durationNs: 19 * MS }).threads['a-0'].hasExited).toBe(false);
  });

  test('a thread that is stuck says what it waits for', () => {
    const programs = [[take('s')], [barrier('b'), barrier('b')], [suspend('x')], [lock('k'), lock('k')]];
    const { threads, machine } = playTasks(programs.map((steps, index) => oneShot(`t${index}`, steps)));
    const expected = ['the semaphore "s"', 'the barrier "b"', 'a signal or resume of "x"', 'the mutex "k"'];
    expect([Object.values(threads).map(({ waitsFor }) => waitsFor), machine.isStalled]).toEqual([expected, true]);
  });
});
