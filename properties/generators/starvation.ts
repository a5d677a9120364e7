import fc, { type Arbitrary } from 'fast-check';
import type { Scenario } from '../../models/scenario.ts';
import { MS, SECOND, US } from '../../models/time.ts';
import { defineTask, run, sleep } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from './platforms.ts';
import { lengthsNs, nices } from './values.ts';

/** Long runs are as likely as all others together: only a task that stays runnable can starve another, or be starved. */
const runs = fc.oneof(lengthsNs(100 * US, SECOND), fc.constant(20 * SECOND));
const bursts = fc.tuple(runs, lengthsNs(100 * US, SECOND)).map(([runNs, sleepNs]) => [run(runNs), sleep(sleepNs)]);
const drafts = fc.record({
  priority: nices,
  delayNs: fc.oneof(fc.constant(0), lengthsNs(MS, SECOND)),
  steps: fc.array(bursts, { minLength: 1, maxLength: 2 }).map((pairs) => pairs.flat()),
});

/** A few fair tasks that run and sleep. The bound is tightest for the fewest, so they come most often. */
export function starvationScenarios(space: Space): Arbitrary<Scenario> {
  const tasks = fc.oneof(
    fc.array(drafts, { minLength: 2, maxLength: 2 }),
    fc.array(drafts, { minLength: 2, maxLength: 5 }),
  );
  return fc
    .tuple(emptyScenarios(space), tasks, fc.noBias(fc.integer({ min: 1, max: 12 })))
    .map(([empty, list, seconds]) => ({
      ...empty,
      tasks: list.map(({ steps, ...parts }, index) => defineTask(`t${index}`, steps, parts)),
      durationNs: seconds * SECOND,
    }));
}
