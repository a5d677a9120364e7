import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Scenario } from '../../models/scenario.ts';
import { withFault } from '../../properties/faults/index.ts';
import { RT_API_FAULTS } from '../../properties/faults/rt-api-faults.ts';
import { RT_API_PROPERTIES } from '../../properties/rt-api/index.ts';
import { watchRun } from '../../properties/watch.ts';
import { run } from '../../src/run/run.ts';
import { verify } from '../../src/verify/verify.ts';

describe.each(RT_API_PROPERTIES)('$name', (property) => {
  // Shrinking is most of what `verify` costs, so this stops at the first violation.
  it('catches each of its seeded faults', () => {
    const faults = RT_API_FAULTS.filter(({ breaks }) => breaks === property.name);
    expect(faults).not.toEqual([]);
    const holds = (scenario: Scenario): boolean => watchRun(scenario, [property]).violations.length === 0;
    for (const fault of faults) {
      const scenarios = property.scenarios({ patch: (kernel) => withFault(kernel, fault) });
      const { counterexample } = fc.check(fc.property(scenarios, holds), { numRuns: 300, seed: 1, endOnFailure: true });
      expect(counterexample?.map(holds), fault.name).toEqual([false]);
    }
  });
});

it('shrinks a sequence of commands to a scenario that `run` replays', async () => {
  const property = 'release-restores';
  const [{ counterexample = {} }] = (await verify({ only: [property], fault: 'release-to-sched-other' })).properties;
  expect(Object.keys(counterexample.tasks).length).toBeLessThan(4);
  expect((await run(counterexample)).violations).toMatchObject([{ property }]);
});
