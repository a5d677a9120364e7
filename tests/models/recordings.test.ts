import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { extendProfile } from '../../models/hardware/index.ts';
import { simulate } from '../../models/simulation.ts';
import { MS, US } from '../../models/time.ts';
import { readScenario } from '../../src/scenario/read-scenario.ts';
import { readJson, RECORDED_CASES, RECORDINGS } from '../helpers.ts';

const toleranceNs = (waitNs) => Math.max(0.05 * waitNs, 11 * MS);

/** 2.6.35 keeps its throttling periods to a grid from boot. The trace shows where that lay against the first wake-up. */
function recordedPeriodPhaseNs(stem) {
  const trace = gunzipSync(readFileSync(`${stem}.trace.gz`)).toString();
  const firstNs = (handler) => Number(new RegExp(`function=${handler} now=(\\d+)`).exec(trace)?.[1] ?? 0);
  return (((firstNs('sched_rt_period_timer') - firstNs('hrtimer_wakeup')) % 1e9) + 1e9) % 1e9;
}

function load(name) {
  const stem = join(RECORDINGS, name);
  const { scenario } = readScenario(`${stem}.json`);
  const usesRt = /SCHED_(FIFO|RR)/.test(readFileSync(`${stem}.json`, 'utf8'));
  const rtPeriodPhaseNs = usesRt && name.startsWith('2.6.35') ? recordedPeriodPhaseNs(stem) : 0;
  return {
    scenario: { ...scenario, rtPeriodPhaseNs },
    observed: Object.entries(readJson(`${stem}.observed.json`).tasks),
  };
}

// One chaotic second of hackbench has no tolerance of its own. tests/reproduce holds it to alarm.csv.
describe.each(RECORDED_CASES.filter((name) => !name.includes('hackbench')))('%s', (name) => {
  test("gives each task the kernel's CPU time within 4 %, and its longest wait within 5 % or 11 ms", () => {
    const { scenario, observed } = load(name);
    const phasesNs = name.includes('periodic-mix') ? Array.from({ length: 100 }, (_, index) => 100 * index * US) : [0];
    const runs = phasesNs.map(
      (tickPhaseNs) => simulate({ ...scenario, hardware: extendProfile(scenario.hardware, { tickPhaseNs }) }).threads,
    );
    for (const [task, { cpuUs, maxWaitUs }] of observed) {
      const waitsNs = runs.map((threads) => threads.get(task).maxWaitNs);
      const waitNs = maxWaitUs * US;
      expect(Math.abs(runs[0].get(task).cpuNs - cpuUs * US), task).toBeLessThanOrEqual(0.04 * scenario.durationNs);
      expect(Math.min(...waitsNs), task).toBeLessThanOrEqual(waitNs + toleranceNs(waitNs));
      expect(Math.max(...waitsNs), task).toBeGreaterThanOrEqual(waitNs - toleranceNs(waitNs));
    }
  });
});
