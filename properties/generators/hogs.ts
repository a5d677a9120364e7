import fc, { type Arbitrary } from 'fast-check';
import type { Scenario } from '../../models/scenario.ts';
import { SECOND } from '../../models/time.ts';
import { defineTask, run } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from './platforms.ts';
import { nices } from './values.ts';

/** Tasks that never sleep. */
export function hogScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .tuple(emptyScenarios(space), fc.array(nices, { minLength: 2, maxLength: 8 }), fc.integer({ min: 1, max: 10 }))
    .map(([empty, priorities, seconds]) => ({
      ...empty,
      tasks: priorities.map((priority, index) => defineTask(`t${index}`, [run(SECOND)], { priority })),
      durationNs: seconds * SECOND,
    }));
}
