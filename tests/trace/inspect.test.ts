import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inspectText } from '../../src/trace/inspect-text.ts';
import { inspect } from '../../src/trace/inspect.ts';
import { RECORDED_CASES } from '../helpers.ts';
import { IDLE, line, recorded, switchLine, traceFile, wakeLine, type Who } from './fixtures.ts';

const [A, B, C]: [Who, Who, Who] = [
  ['a', 1],
  ['b', 2],
  ['c', 3],
];

describe('the recorded traces', () => {
  // The recorded window is timed by another clock, and ends up to 160 us after the trace's last line.
  it.each(RECORDED_CASES)('%s gives the observed waits and CPU times', async (name) => {
    const observed = JSON.parse(readFileSync(recorded(name, 'observed.json'), 'utf8'));
    const { tasks, warnings } = await inspect(recorded(name));
    expect(warnings).toEqual([]);
    for (const [task, { cpuUs, maxWaitUs }] of Object.entries<{ cpuUs: number; maxWaitUs: number }>(observed.tasks)) {
      expect(Math.abs((tasks[task]?.maxWaitUs ?? NaN) - maxWaitUs)).toBeLessThanOrEqual(160);
      expect(Math.abs((tasks[task]?.cpuUs ?? NaN) - cpuUs)).toBeLessThanOrEqual(160);
    }
  });

  it('says who starved the victim', async () => {
    const text = inspectText(await inspect(recorded('2.6.35/sleeper-monopoly-cut16')), 3);
    expect(text).toMatch(
      /"victim" waited 4\.16 s for CPU 0 after being preempted on line \d+\.\nMeanwhile ran: "greedy" 4\.16 s/,
    );
  });
});

describe('waits', () => {
  it('gives the median, p99 and maximum of wake-up latency, without preemptions', async () => {
    const rounds = Array.from({ length: 200 }, (_, round) => [
      wakeLine(round * 1000, A, B),
      switchLine(round * 1000 + round + 1, A, 'R', B),
      switchLine(round * 1000 + 500, B, 'S', A),
    ]);
    const { tasks } = await inspect(traceFile(...rounds.flat()));
    expect(tasks['b']?.wakeupLatency).toEqual({ count: 200, medianUs: 100, p99Us: 198, maxUs: 200 });
    expect(tasks['a']).toMatchObject({ wakeupLatency: null, maxWaitUs: 499 });
  });

  it('starts at sched_wakeup, or at sched_waking where there is no other', async () => {
    const waking = { event: 'waking' };
    const lines = [wakeLine(0, A, B, waking), wakeLine(3, A, B), wakeLine(5, A, C, waking), switchLine(10, A, 'S', B)];
    const { tasks, wakeups } = await inspect(traceFile(...lines, switchLine(20, B, 'S', C)));
    expect([wakeups, tasks['b']?.maxWaitUs, tasks['c']?.maxWaitUs]).toEqual([1, 7, 15]);
  });

  it('is not restarted by waking a preempted thread, and counts an unfinished one', async () => {
    const { tasks } = await inspect(traceFile(switchLine(0, A, 'R+', B), wakeLine(40, B, A), line(90, B, 'other: x')));
    expect(tasks['a']).toMatchObject({
      maxWaitUs: 90,
      worstWait: { finished: false, ran: [{ name: 'b', cpuUs: 90 }] },
    });
  });

  it('follows a waiting thread from queue to queue', async () => {
    const { tasks, cpus } = await inspect(
      traceFile(
        switchLine(0, A, 'R', B),
        switchLine(0, IDLE, 'R', C, 1),
        line(30, C, 'sched_migrate_task: comm=a pid=1 prio=120 orig_cpu=0 dest_cpu=1', 1),
        switchLine(40, C, 'S', A, 1),
      ),
    );
    expect(cpus).toBe(2);
    expect(tasks['a']?.worstWait).toMatchObject({
      cpu: 1,
      ran: [
        { name: 'b', cpuUs: 30 },
        { name: 'c', cpuUs: 10 },
      ],
    });
  });

  it.each([
    ['lost events', ['CPU:0 [LOST 5 EVENTS]', switchLine(900, B, 'S', A)], /lost events/],
    ['a missing switch', [switchLine(900, C, 'S', A)], /sched_switch is missing/],
  ])('invents none across %s', async (_, lines, warning) => {
    const { tasks, warnings } = await inspect(traceFile(wakeLine(0, A, B), switchLine(5, A, 'R', B), ...lines));
    expect([tasks['a']?.maxWaitUs, warnings.join()]).toEqual([0, expect.stringMatching(warning)]);
  });

  it('invents none on a CPU that was not traced', async () => {
    const { tasks } = await inspect(traceFile(wakeLine(0, A, B, { target: 4 }), switchLine(900, A, 'S', IDLE)));
    expect(Object.keys(tasks)).toEqual(['a']);
  });

  it('cuts waits and CPU time to a window', async () => {
    const file = traceFile(switchLine(0, A, 'R', B), switchLine(100, B, 'S', A));
    const { tasks } = await inspect(file, { from: '20us', to: '50us' });
    expect([tasks['a']?.maxWaitUs, tasks['b']?.cpuUs]).toEqual([30, 30]);
    await expect(inspect(file, { from: '1s' })).rejects.toThrow(/lasts only 100 us/);
  });
});

it('keeps apart threads that share a name or a pid, whatever the name', async () => {
  const [first, second]: [Who, Who] = [
    ['__proto__', 1],
    ['w', 2],
  ];
  const lines = [switchLine(0, first, 'S', second), switchLine(5, second, 'X', ['w', 3])];
  const again = [wakeLine(6, ['w', 3], second, { event: 'wakeup_new' }), switchLine(9, ['w', 3], 'S', second)];
  expect(Object.keys((await inspect(traceFile(...lines, ...again))).tasks)).toEqual([
    '__proto__',
    'w-2',
    'w-3',
    'w-2.2',
  ]);
});
