import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compareFigures } from '../../src/confirm/agreement.ts';
import { conform } from '../../src/conform/conform.ts';
import { run } from '../../src/run/run.ts';
import { readScenario } from '../../src/scenario/read-scenario.ts';
import { readJson, ROOT } from '../helpers.ts';

/** Rules that the model lacked until `confirm --random` met them, each cut down and recorded with `confirm --out`. */
describe.each([
  ['preempted-in-fork', 'sched_child_runs_first preempts a parent before its child can run'],
  ['move-holds-up-moves', 'a thread that starves in its new group keeps cgroup_mutex'],
  ['fair-waiter-lends-nice', 'a fair waiter on an inheriting mutex requeues its owner'],
  ['only-idle-tasks', 'among SCHED_IDLE tasks alone the plain minimum granularity holds'],
])('%s: %s', (name) => {
  const stem = join(ROOT, 'tests/fixtures/confirm', name);

  it("has the kernel's figures, with no sweep", async () => {
    const [model, kernel] = [await run(`${stem}.json`), readJson(`${stem}.observed.json`)];
    const comparison = compareFigures(readScenario(`${stem}.json`).scenario, model.tasks, kernel.tasks);
    expect(comparison).toEqual({ reproduced: true, unreproduced: [], sweepRuns: 0, mismatches: [] });
    expect(model.violations).toEqual([]);
  });

  it("makes the kernel's decisions", async () => {
    const result = await conform(`${stem}.json`, `${stem}.trace.gz`, { start: `${stem}.start.json` });
    expect(result).toMatchObject({ verdict: 'agrees', firstDivergence: null });
  });
});
