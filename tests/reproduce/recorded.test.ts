import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { QEMU } from '../../models/hardware/qemu.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { type AlarmRun, runTrial } from '../../src/reproduce/experiments.ts';
import { RECORDED_ALARM, RECORDED_HOGS } from '../../src/reproduce/recorded.ts';
import { readJson, RECORDINGS } from '../helpers.ts';

const us = (ms: string): number => Math.round(1000 * Number(ms));
const ALARM_CSV = readFileSync(join(RECORDINGS, 'alarm.csv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(','))
  .map(([groups, scheme, , max, mean, , round]) => ({
    groups: Number(groups),
    scheme,
    maxDelayUs: us(max),
    meanDelayUs: us(mean),
    roundUs: us(round),
  }));

describe("the real kernel's figures in the report", () => {
  it('are those of the recordings', () => {
    const observed = (name: string) => readJson(join(RECORDINGS, `2.6.35/${name}.observed.json`));
    const { n0, n1 } = observed('nice-ladder-cut1').tasks;
    expect(RECORDED_ALARM).toEqual(ALARM_CSV);
    expect(RECORDED_HOGS).toEqual({
      switches: { cfs: observed('two-hogs-cut1').contextSwitches, mcfs16: observed('two-hogs-cut16').contextSwitches },
      waitUs: {
        oneStep: observed('one-nice-step-cut32').tasks.victim.maxWaitUs,
        twentySteps: observed('sleeper-monopoly-cut32').tasks.victim.maxWaitUs,
      },
      niceStepPercent: Math.round(100 * (n0.cpuUs / n1.cpuUs - 1)),
    });
  });
});

describe('the alarm on 2.6.35 with qemu hardware', () => {
  it.each([1, 3, 5, 10])('agrees with the real kernel at %d groups', (groups) => {
    const [cfs, rt] = (['cfs', 'rt'] as const).map((scheme) => {
      const trial = { experiment: 'alarm', scheme, groups, seed: 1, durationUs: 7_000_000 } as const;
      const model = runTrial({ ...DEFAULT_PLATFORM, hardware: QEMU }, trial) as AlarmRun;
      const [real] = ALARM_CSV.filter((row) => row.groups === groups && row.scheme === scheme);
      expect(Math.abs(Number(model.roundUs) / real.roundUs - 1)).toBeLessThan(0.2);
      return { modelUs: model.maxDelayUs, realUs: real.maxDelayUs };
    });
    expect(Math.abs(Math.log2(cfs.modelUs / cfs.realUs))).toBeLessThan(1);
    expect(rt.modelUs).toBeLessThan(1000);
  });
});
