import { describe, expect, it } from 'vitest';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Fault } from '../../properties/faults/fault.ts';
import { FAULTS, withFault } from '../../properties/faults/index.ts';
import { conform, type ConformOptions } from '../../src/conform/conform.ts';
import { conformText } from '../../src/conform/text.ts';
import { RECORDED_CASES } from '../helpers.ts';
import { recorded, recordedText, scratchFile } from '../trace/fixtures.ts';

const replay = (name: string, options: ConformOptions = {}, text?: string) =>
  conform(recorded(name, 'json'), text === undefined ? recorded(name) : scratchFile(text), {
    start: recorded(name, 'start.json'),
    ...options,
  });

/** Changes the last line that fits, and gives its number. */
function edited(name: string, pattern: RegExp, edit: (line: string) => string): [text: string, line: number] {
  const lines = recordedText(name).split('\n');
  const index = lines.slice(0, lines.length / 2).findLastIndex((line) => pattern.test(line));
  return [lines.with(index, edit(lines[index] ?? '')).join('\n'), index + 1];
}

describe('the recorded traces', () => {
  it.each(RECORDED_CASES)('%s agrees', async (name) => {
    const { checks, divergences, undetermined, byCheck, warnings } = await replay(name);
    expect([divergences, warnings]).toEqual([0, []]);
    expect(byCheck.pick.checks).toBeGreaterThan(4);
    // No line shows a group's vruntime, so there only the tasks' own can be predicted.
    if (name.includes('android-background'))
      expect(byCheck.vruntime.undetermined / byCheck.vruntime.checks).toBeLessThan(0.02);
    else expect(undetermined / checks).toBeLessThanOrEqual(0.01);
  });

  it.each(RECORDED_CASES.filter((name) => name.endsWith('cut16') || name.includes('inversion')))(
    '%s agrees without its start state, with more left open',
    async (name) => {
      const { verdict, undetermined, byCheck } = await replay(name, { start: undefined });
      expect(verdict).toBe('agrees');
      expect(undetermined).toBeGreaterThan(0);
      if (!name.includes('inversion'))
        expect(byCheck.vruntime.undetermined / byCheck.vruntime.checks).toBeLessThan(0.05);
    },
  );

  it.each([
    '2.6.35/periodic-mix-cut1',
    '6.1/periodic-mix-cut1',
    '2.6.35/hackbench-alarm-cut1',
    '6.1/batch-and-idle-cut1',
  ])('a piece from the middle of %s agrees', async (name) => {
    const piece = recordedText(name).split('\n').slice(2001, 3500).join('\n');
    const { divergences, checks, undetermined } = await replay(name, { start: undefined }, piece);
    expect(divergences).toBe(0);
    expect(undetermined).toBeLessThan(checks / 2);
  });

  const replayLines = (name: string, from: number, to: number, options: ConformOptions = {}) =>
    replay(name, { start: undefined, ...options }, recordedText(name).split('\n').slice(from, to).join('\n'));

  it.each([
    ['2.6.35/sleeper-monopoly-cut32', 453, 1243],
    ['2.6.35/hackbench-alarm-cut1', 3891, 4097],
    ['6.1/hackbench-alarm-cut16', 5765, 6559],
  ])('a piece of %s through which a thread waits unseen is undetermined', async (name, from, to) => {
    const { verdict, warnings } = await replayLines(name, from, to);
    expect([verdict, warnings.join()]).toEqual(['undetermined', expect.stringMatching(/line \d+ .* waited unseen/)]);
    expect((await replayLines(name, from, to, { cutRate: 2 })).verdict).toBe('diverged');
  });

  it('a piece that ends before it shows a demotion agrees', async () => {
    expect((await replayLines('2.6.35/promoted-asleep-cut16', 594, 1440)).verdict).toBe('agrees');
  });
});

describe.each(['2.6.35', '6.1'])('the check can fail, on %s', (kernel) => {
  const name = `${kernel}/periodic-mix-cut16`;

  it.each<[string, ConformOptions, string?]>([
    ['the wrong cut-rate', { cutRate: 8 }],
    ['the wrong cut-rate, without a start state', { cutRate: 8, start: undefined }],
    ['the other kernel', { kernel: kernel === '6.1' ? '2.6.35' : '6.1' }],
    ['another latency', { sysctl: { sched_latency_ns: 6_000_002 } }],
    ['another wake-up granularity', { sysctl: { sched_wakeup_granularity_ns: 2_000_000 } }],
    ['no throttling', { sysctl: { sched_rt_runtime_us: -1 } }, 'fifo-throttled-cut1'],
    ['earlier throttling', { sysctl: { sched_rt_runtime_us: 930_000 } }, 'fifo-throttled-cut1'],
    ['another round-robin slice', { hz: 250 }, 'rr-pair-cut1'],
  ])('%s', async (_, options, other) => {
    expect((await replay(other ? `${kernel}/${other}` : name, options)).verdict).toBe('diverged');
  });

  it('one vruntime changed by 1 ns', async () => {
    const plusOne = (line: string): string =>
      line.replace(/vruntime=(\d+)/, (_, digits) => `vruntime=${Number(digits) + 1}`);
    const [text, line] = edited(name, /comm=p3 .*vruntime/, plusOne);
    const result = await replay(name, {}, text);
    const { model, kernel: shown, queue } = result.firstDivergence ?? {};
    expect(result.firstDivergence).toMatchObject({ check: 'vruntime', line });
    expect(Number(shown) - Number(model)).toBe(1);
    expect(queue?.entries).toContainEqual(expect.objectContaining({ name: 'p3', vruntime: model, marks: ['running'] }));
    expect(conformText(result)).toContain(
      `on line ${line}: the vruntime of "p3"\n  model:  ${model}\n  kernel: ${shown}`,
    );
  });

  it.each([
    ['a fair', 'nice-ladder-cut1', 'n1', 'n5'],
    ['a real-time', 'rate-monotonic-cut1', 'slow', 'hog'],
  ])("%s task's switch given to another", async (_, file, from, to) => {
    const other = new RegExp(`next_comm=${to} .*`).exec(recordedText(`${kernel}/${file}`))?.[0] ?? '';
    const [text, line] = edited(`${kernel}/${file}`, new RegExp(`next_comm=${from} `), (old) =>
      old.replace(/next_comm=.*/, other),
    );
    expect((await replay(`${kernel}/${file}`, {}, text)).firstDivergence).toMatchObject({
      check: 'pick',
      line,
      model: expect.stringContaining(`"${from}"`),
      kernel: expect.stringContaining(`"${to}"`),
    });
  });

  it('a preemption without a cause', async () => {
    const [text] = edited(`${kernel}/two-hogs-cut1`, /tick_sched_timer/, () => '#');
    expect((await replay(`${kernel}/two-hogs-cut1`, {}, text)).firstDivergence).toMatchObject({
      check: 'preemption',
      model: 'not preempted',
    });
  });
});

it.each(['wake-forgets-own-vruntime', 'buddy-always-wins', 'ungentle-sleepers', 'tick-never-preempts'])(
  'tells a real kernel from one with the seeded fault %s',
  async (name) => {
    const kernel = withFault(KERNELS['2.6.35'], FAULTS.find((fault) => fault.name === name) as Fault);
    expect((await replay('2.6.35/android-tunables-cut16', { kernel })).verdict).toBe('diverged');
  },
);

describe('a trace that cannot be replayed', () => {
  const name = '6.1/two-hogs-cut1';
  const text = recordedText(name);

  it.each([
    [
      'two CPUs',
      edited(name, /sched_switch/, (line) => line.replace('[000]', '[001]'))[0],
      /:\d+: it is from several CPUs \(0 and 1\)/,
    ],
    ['a wake-up for another CPU', text.replace('target_cpu=000', 'target_cpu=003'), /several CPUs \(0 and 3\)/],
    ['Linux 6.8', text.replace(/ vruntime=.*/g, ''), /no vruntime.*EEVDF/],
    ['Linux 6.7', text.replaceAll('tick_sched_timer', 'tick_nohz_highres_handler'), /EEVDF/],
    ['no ticks', text.replace(/.*hrtimer_expire.*\n/g, ''), /record with timer:hrtimer_expire_entry too/],
    ['no charges', text.replace(/.*stat_runtime.*\n/g, ''), /record with sched:sched_stat_runtime too/],
  ])('is refused for %s', async (_, content, reason) => {
    await expect(replay(name, {}, content)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(reason),
    });
  });

  it.each([
    ['lost events', 'CPU:0 [LOST 1 EVENTS]', /lost events/],
    ['a damaged line', 'noise', /1 damaged line/],
  ])('starts afresh after %s', async (_, line, warning) => {
    const { divergences, undetermined, warnings } = await replay(name, {}, edited(name, /sched_switch/, () => line)[0]);
    expect([divergences, undetermined > 0, warnings.join()]).toEqual([0, true, expect.stringMatching(warning)]);
  });

  it.each([
    ['{"tasks": []}', /"minVruntime": must be a whole number/],
    [
      '{"minVruntime": 0, "tasks": [{"pid": 1, "comm": "a", "policy": "SCHED_RR", "prio": 120, "vruntime": 0}]}',
      /:1:\d+: "tasks.0.prio": does not fit/,
    ],
  ])('names what is wrong in the start state %s', async (start, reason) => {
    await expect(replay(name, { start: scratchFile(start) })).rejects.toThrow(reason);
  });
});
