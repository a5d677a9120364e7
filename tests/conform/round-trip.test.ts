import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MS } from '../../models/time.ts';
import { mixedScenarios } from '../../properties/generators/mixed.ts';
import { conform, replayTrace } from '../../src/conform/conform.ts';
import { run } from '../../src/run/run.ts';
import { commOf } from '../../src/trace/payloads.ts';
import { inspect } from '../../src/trace/inspect.ts';
import { scenarioOf } from '../helpers.ts';
import { recorded, scratchFile } from '../trace/fixtures.ts';
import { simulated } from './simulated.ts';

describe('run --trace', () => {
  it.each(['2.6.35/periodic-mix-cut16', '6.1/hackbench-alarm-cut1', '2.6.35/promoted-asleep-cut1'])(
    'writes %s so that inspect and conform read it back',
    async (name) => {
      const [scenario, trace] = [recorded(name, 'json'), `${scratchFile('')}.gz`];
      const result = await run(scenario, { trace, check: false, hardware: 'qemu', duration: '4s' });
      const { switches, tasks, warnings } = await inspect(trace);
      expect([switches, warnings]).toEqual([result.contextSwitches, []]);
      for (const [task, { maxWaitUs }] of Object.entries(result.tasks)) {
        expect(Math.abs((tasks[task]?.maxWaitUs ?? NaN) - maxWaitUs)).toBeLessThanOrEqual(1);
      }
      const { verdict, checks, undetermined } = await conform(scenario, trace);
      expect([verdict, undetermined < checks / 20]).toEqual(['agrees', true]);
    },
  );

  it('has the shape that Perfetto wants, whatever the names', async () => {
    const names = ['a-1 [000] 1.0: x', '#\n prev_pid=9', 'x'.repeat(200), '__proto__'];
    const { text } = simulated(
      scenarioOf(Object.fromEntries(names.map((name) => [name, { run: 500, sleep: 50_000 }]))),
    );
    expect(text).toMatch(/^# tracer: nop\n[^]*sched_waking/);
    const events = text
      .trimEnd()
      .split('\n')
      .filter((line) => !line.startsWith('#'));
    expect(events.filter((line) => !/^[^[]+-\d+ +\[000\] [\w.]{5} +\d+\.\d{6}: \w+: /.test(line))).toEqual([]);
    const { tasks, damaged } = await inspect(scratchFile(text));
    expect([Object.keys(tasks), damaged.count]).toEqual([names.map(commOf), 0]);
  });
});

describe('generated workloads, with groups, forks, yields, locks and changes of policy', () => {
  it('replay without a divergence, and with their start state leave little open', async () => {
    const totals = { checks: 0, undetermined: 0 };
    for (const whole of fc.sample(mixedScenarios({}), { seed: 1, numRuns: 60 })) {
      const scenario = { ...whole, durationNs: Math.min(whole.durationNs, 200 * MS) };
      const { text, start } = simulated(scenario);
      if (!text.includes('sched_switch')) continue;
      const file = scratchFile(text);
      const known = await replayTrace(scenario, file, start);
      expect([known.firstDivergence, (await replayTrace(scenario, file)).firstDivergence]).toEqual([null, null]);
      totals.checks += known.checks;
      totals.undetermined += known.undetermined;
    }
    expect(totals.undetermined / totals.checks).toBeLessThan(0.1);
  });

  it('stay exact past 2^53, and below zero', async () => {
    const tasks = { a: { run: 3000, sleep: 4000 }, b: { priority: 3, run: 100_000 } };
    const scenario = scenarioOf(tasks, { minVruntimeNs: 0 });
    for (const offset of [2n ** 62n + 1n, -(10n ** 8n)]) {
      const text = simulated(scenario).text.replace(
        /vruntime=(\d+)/g,
        (_, digits) => `vruntime=${BigInt.asUintN(64, BigInt(digits) + offset)}`,
      );
      const { divergences, undetermined, checks } = await replayTrace(scenario, scratchFile(text));
      expect([divergences, undetermined < checks / 20]).toEqual([0, true]);
    }
  });

  it.each(['2.6.35', '6.1'])('find the yields of %s without their probe', async (kernel) => {
    const scenario = scenarioOf(
      { a: { run: 700, yield: '' }, b: { run: 2500, sleep: 1000 } },
      { kernel, hardware: 'qemu' },
    );
    const { text, start } = simulated(scenario);
    const file = scratchFile(text.replace(/.*sched_yield.*\n/g, ''));
    expect(await replayTrace(scenario, file, start)).toMatchObject({ divergences: 0, undetermined: 0 });
  });
});
