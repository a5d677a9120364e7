import { describe, expect, it } from 'vitest';
import { RT_API_FAULTS } from '../../properties/faults/rt-api-faults.ts';
import { RT_API_PROPERTIES } from '../../properties/rt-api/index.ts';
import { run } from '../../src/run/run.ts';
import { verify } from '../../src/verify/verify.ts';

describe("the RT API's properties", () => {
  it('each have a seeded fault', () => {
    expect(new Set(RT_API_FAULTS.map(({ breaks }) => breaks))).toEqual(
      new Set(RT_API_PROPERTIES.map(({ name }) => name)),
    );
  });

  it.each(RT_API_FAULTS.map(({ name, breaks }) => [name, breaks]))(
    'catch %s with %s, in a scenario that replays',
    async (fault, property) => {
      const [{ status, counterexample = {} }] = (await verify({ only: [property], fault, kernel: '2.6.35' }))
        .properties;
      expect(status).toBe('violated');
      expect((await run(counterexample)).violations).toContainEqual(expect.objectContaining({ property }));
      const mended = await run(counterexample, { kernel: '2.6.35' });
      expect(mended.violations).toEqual([]);
    },
  );
});
