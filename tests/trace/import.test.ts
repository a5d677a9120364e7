import { describe, expect, it } from 'vitest';
import { run } from '../../src/run/run.ts';
import { importTrace } from '../../src/trace/import/import.ts';
import { readJson } from '../helpers.ts';
import { IDLE, line, recorded, switchLine, traceFile, wakeLine, type Who } from './fixtures.ts';

const [UI, RENDER, AUDIO]: [Who, Who, Who] = [
  ['ui', 1, 110],
  ['render', 2, 116],
  ['audio', 3, 97],
];
const FROM_TIMER = { flags: 'd.h2' };

describe('a recorded trace, imported and run', () => {
  it.each([
    ['2.6.35/sleeper-monopoly-cut16', 16, '2.6.35/sleeper-monopoly-cut16'],
    ['6.1/sleeper-monopoly-cut16', 16, '6.1/sleeper-monopoly-cut16'],
    ['2.6.35/sleeper-monopoly-cut1', 32, '2.6.35/sleeper-monopoly-cut32'],
  ])("%s at cut-rate %d gives the victim's wait of %s", async (name, cutRate, expected) => {
    const { scenario, warnings } = await importTrace(recorded(name));
    const { tasks } = await run(scenario, { cutRate, check: false });
    const observedUs = readJson(recorded(expected, 'observed.json')).tasks.victim.maxWaitUs;
    expect([scenario.schedspec?.['kernel'], warnings]).toEqual([name.split('/')[0], []]);
    expect((tasks['victim']?.maxWaitUs ?? NaN) / observedUs).toBeCloseTo(1, 1);
  });

  it("plays all of hackbench's forks and wake-ups to their end", async () => {
    const { scenario } = await importTrace(recorded('2.6.35/hackbench-alarm-cut1'));
    const askedUs = Object.values(scenario.tasks ?? {})
      .flatMap((task) => Object.entries(task).filter(([key]) => key.startsWith('run')))
      .reduce((sum, [, us]) => sum + Number(us), 0);
    const { tasks } = await run(scenario, { check: false });
    expect(askedUs).toBeGreaterThan(990_000);
    expect(Object.values(tasks).reduce((sum, { cpuUs }) => sum + cpuUs, 0)).toBe(askedUs);
  });
});

describe('the steps', () => {
  const frame = [
    wakeLine(0, IDLE, UI, FROM_TIMER),
    switchLine(10, IDLE, 'R', UI),
    wakeLine(110, UI, AUDIO, FROM_TIMER),
    switchLine(110, UI, 'R', AUDIO),
    switchLine(160, AUDIO, 'S', UI),
    wakeLine(360, UI, RENDER),
    switchLine(400, UI, 'S', RENDER),
    switchLine(900, RENDER, 'S', IDLE),
    wakeLine(1400, IDLE, UI, FROM_TIMER),
    switchLine(1400, IDLE, 'R', UI),
    switchLine(1470, UI, 'S', IDLE),
  ];

  it('keep priorities, whole bursts, sleeps, and who wakes whom', async () => {
    const { tasks } = (await importTrace(traceFile(...frame))).scenario;
    expect(JSON.stringify(tasks)).toBe(
      JSON.stringify({
        ui: { priority: -10, loop: 1, run: 300, sem_post: 'ui wakes render', run2: 40, sleep: 1000, run3: 70 },
        audio: { policy: 'SCHED_FIFO', priority: 2, delay: 110, loop: 1, run: 50 },
        render: { priority: -4, loop: 1, sem_wait: 'ui wakes render', run: 500 },
      }),
    );
  });

  it('turn a wake-up by a thread that is left out into a delay', async () => {
    const { tasks } = (await importTrace(traceFile(...frame), { threads: ['render', 3] })).scenario;
    expect(tasks).toMatchObject({ render: { delay: 360, run: 500 }, audio: { run: 50 } });
    expect(tasks).not.toHaveProperty('ui');
  });

  it('are cut to a window, and keep a thread that still waits at its end', async () => {
    const { tasks } = (await importTrace(traceFile(...frame), { from: '200us', to: '380us' })).scenario;
    expect(tasks).toMatchObject({ ui: { run: 160, sem_post: 'ui wakes render', run2: 20 }, render: { run: 1 } });
  });

  it('take a wake-up right after a timer as an interrupt, without flags', async () => {
    const timer = line(105, UI, 'hrtimer_expire_entry: hrtimer=0 function=hrtimer_wakeup now=1');
    const lines = frame.toSpliced(2, 0, timer).map((text) => text.replace(/\] \S+/, ']'));
    expect((await importTrace(traceFile(...lines))).scenario.tasks).toMatchObject({
      audio: { delay: 110 },
      render: { sem_wait: 'ui wakes render' },
    });
  });

  it('change priority in a phase, before the sleep', async () => {
    const boosted = frame.map((text, index) => (index >= 8 ? text.replace('prio=110', 'prio=98') : text));
    expect((await importTrace(traceFile(...boosted))).scenario.tasks?.['ui']).toMatchObject({
      priority: -10,
      phases: { phase2: { policy: 'SCHED_FIFO', priority: 1, sleep: 1000, run: 70 } },
    });
  });
});

describe('several CPUs', () => {
  const file = traceFile(
    switchLine(0, IDLE, 'R', UI, 0),
    switchLine(0, IDLE, 'R', RENDER, 1),
    switchLine(100, RENDER, 'R', IDLE, 1),
    switchLine(200, UI, 'S', RENDER, 0),
    switchLine(230, RENDER, 'R', IDLE, 0),
    switchLine(240, IDLE, 'R', RENDER, 1),
    switchLine(250, RENDER, 'S', IDLE, 1),
  );

  it('give the busiest by default, and say so', async () => {
    const { scenario, warnings } = await importTrace(file, { hz: 250 });
    expect(scenario).toMatchObject({
      schedspec: { hz: 250 },
      tasks: { ui: { run: 200 }, render: { delay: 200, run: 30 } },
    });
    expect(warnings).toEqual([expect.stringMatching(/CPU 0, the busiest of 2/)]);
  });

  it('count time on another CPU as sleep', async () => {
    expect((await importTrace(file, { cpu: 1 })).scenario.tasks).toMatchObject({
      render: { run: 100, sleep: 140, run2: 10 },
    });
  });

  it('are folded into one for chosen threads', async () => {
    const { scenario, warnings } = await importTrace(file, { threads: ['render'] });
    expect(scenario.tasks).toEqual({ render: { priority: -4, loop: 1, run: 140 } });
    expect(warnings.join()).toMatch(/several CPUs and will share one/);
  });

  it.each([
    [{ cpu: 5 }, /no CPU 5, only 0, 1/],
    [{ threads: ['nobody'] }, /no thread "nobody"/],
    [{ from: '2s', to: '1s' }, /--to must be later/],
  ])('refuse %j', async (options, reason) => {
    await expect(importTrace(file, options)).rejects.toThrow(reason);
  });
});
