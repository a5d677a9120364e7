import { describe, expect, it } from 'vitest';
import { TIMING_FIELDS } from '../../models/hardware/index.ts';
import { QEMU } from '../../models/hardware/qemu.ts';
import { simulate } from '../../models/simulation.ts';
import { MS } from '../../models/time.ts';
import { hardwareFromJson, hardwareSchema } from '../../src/scenario/hardware-file.ts';
import { calibrate } from '../../src/trace/calibrate/calibrate.ts';
import { simulated } from '../conform/simulated.ts';
import { RECORDED_CASES, scenarioOf } from '../helpers.ts';
import { recorded, scratchFile } from './fixtures.ts';

describe('the qemu profile', () => {
  it('holds what calibrate measures on the recorded 2.6.35', async () => {
    const { profile } = await calibrate(
      RECORDED_CASES.filter((name) => name.startsWith('2.6.35')).map((name) => recorded(name)),
    );
    const { timing } = hardwareFromJson(hardwareSchema.parse(profile));
    const measured = TIMING_FIELDS.filter((field) => QEMU.provenance[field].kind === 'measured');
    expect(measured.length).toBeGreaterThan(5);
    expect(measured.map((field) => QEMU.timing[field])).toEqual(measured.map((field) => timing[field]));
  });

  // The real rounds, of alarm.csv, were not among the traces that it was measured on.
  it.each([
    [1, 330.6],
    [3, 958.5],
  ])('takes as long as the real machine for %d groups of hackbench', (groups, realMs) => {
    const { hackbench } = simulate(
      scenarioOf({}, { hardware: 'qemu', hackbench: { groups, nice: 10 } }, { duration: 2 }),
    ).workload;
    const roundMs = (hackbench?.lastRoundEndNs ?? NaN) / (hackbench?.rounds ?? NaN) / MS;
    expect(Math.abs(roundMs / realMs - 1)).toBeLessThan(0.05);
  });
});

describe('from a trace', () => {
  it('says what it could not learn, and why', async () => {
    const { profile, unlearned } = await calibrate(recorded('6.1/two-hogs-cut1'), { extends: 'nexus-one' });
    expect(unlearned).toEqual(expect.arrayContaining(['forkUs', 'socketSendUs', 'maxNonPreemptibleUs', 'vmPauseUs']));
    expect(profile).not.toHaveProperty('forkUs');
    expect(profile.provenance?.forkUs).toEqual({
      kind: 'assumed',
      note: expect.stringMatching(/nexus-one.*sched_process_fork/),
    });
    expect(profile.provenance?.interruptUs?.kind).toBe('measured');
  });

  it('finds a coarse clock and the longest hold-off of a known machine', async () => {
    const tasks = {
      hog: { run: 100_000 },
      alarm: { policy: 'SCHED_FIFO', sleep: 3170, run: 130 },
      other: { run: 910, sleep: 7000 },
    };
    const hardware = { clockResolutionUs: 30.518, maxNonPreemptibleUs: 700 };
    const { text } = simulated(scenarioOf(tasks, { hardware, delays: 'longest' }));
    expect((await calibrate(scratchFile(text))).profile).toMatchObject(hardware);
  });

  it('does not take throttling for a hold-off', async () => {
    const tasks = { hog: { run: 100_000 }, spinner: { policy: 'SCHED_FIFO', run: 9000, sleep: 100 } };
    const sysctl = { sched_rt_period_us: 100_000, sched_rt_runtime_us: 50_000 };
    const { text } = simulated(scenarioOf(tasks, { sysctl }));
    expect((await calibrate(scratchFile(text))).profile.maxNonPreemptibleUs).toBe(0);
  });
});

describe('from cyclictest', () => {
  const summary = (priority: number, figures: string): string =>
    `T: 0 ( 1772) P:${priority} I:1000 C:    100 ${figures}\n`;

  it.each([
    [
      'a summary',
      summary(80, 'Min:      9 Act:   82 Avg:   31 Max:     120') +
        summary(80, 'Min:     12 Act:   12 Avg:   31 Max:     409'),
    ],
    ['a summary in nanoseconds', summary(80, 'Min:   9000 Act:   90205 Avg:   94492 Max:  409000')],
    [
      'a histogram',
      '# Histogram\n000000 000000\n# Min Latencies: 00012 00009\n# Avg Latencies: 00031 00031\n# Max Latencies: 00409 00104\n',
    ],
    [
      'JSON',
      JSON.stringify({ resolution_in_ns: 0, thread: { 0: { cycles: 5, min: 9, max: 409, avg: 31.2 } } }, null, 2),
    ],
    ['verbose lines', '       0:       0:     409\n       0:       1:       9\n'],
  ])('reads %s', async (_, text) => {
    const { profile, unlearned } = await calibrate(scratchFile(text));
    expect(profile).toMatchObject({ interruptUs: 9, maxNonPreemptibleUs: 400 });
    expect(unlearned).toHaveLength(TIMING_FIELDS.length - 2);
  });

  it('leaves out the maximum of a run without real-time priority', async () => {
    const { unlearned, warnings } = await calibrate(
      scratchFile(summary(0, 'Min:     75 Act:   82 Avg:  131 Max:    2433')),
    );
    expect([unlearned.includes('maxNonPreemptibleUs'), warnings.join()]).toEqual([
      true,
      expect.stringMatching(/without -p/),
    ]);
  });

  it.each([
    ['cyclictest -q --json=out.json', undefined],
    ['cyclictest -mp80 --json=out.json', 400],
    ['cyclictest --priority=80 --json=out.json', 400],
  ])('tells the priority of JSON from its command line, %s', async (command, holdOffUs) => {
    const file = scratchFile(JSON.stringify({ 'cmdline:': command, thread: { 0: { min: 9, max: 409 } } }));
    expect((await calibrate(file)).profile.maxNonPreemptibleUs).toBe(holdOffUs);
  });

  it('refuses a figure that no profile can hold', async () => {
    await expect(calibrate(scratchFile('0: 0: 9\n0: 1: 99000000\n'))).rejects.toThrow(/maxNonPreemptibleUs .* 10 s/);
  });

  it('asks for a unit that it cannot tell', async () => {
    const file = scratchFile('# Min Latencies: 09000\n# Max Latencies: 409000\n');
    await expect(calibrate(file)).rejects.toThrow(/--unit/);
    expect((await calibrate(file, { unit: 'ns' })).profile.interruptUs).toBe(9);
  });
});
