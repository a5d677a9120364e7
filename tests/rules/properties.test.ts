import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KERNELS } from '../../models/kernels/index.ts';
import { MS } from '../../models/time.ts';
import { mixedScenarios } from '../../properties/generators/mixed.ts';
import { PROPERTIES } from '../../properties/index.ts';
import { watchRun } from '../../properties/watch.ts';
import { once } from './helpers.ts';

/** The quick form of `verify`: all the properties watch each run. `npm run mutate:properties` uses this file alone. */
function expectToHold(scenarios, wanted) {
  const runs = scenarios.map((scenario) => watchRun(scenario, PROPERTIES));
  expect(runs.flatMap(({ violations }) => violations)).toEqual([]);
  expect(wanted.filter(({ name }) => !runs.some(({ exercised }) => exercised.get(name) > 0))).toEqual([]);
}

const sample = (arbitrary, numRuns, longestNs) =>
  fc
    .sample(arbitrary, { seed: 1, numRuns })
    .map((scenario) => ({ ...scenario, durationNs: Math.min(scenario.durationNs, longestNs) }));

/** Properties that share a generator share its runs. */
const sharing = (generator) => PROPERTIES.filter(({ scenarios }) => scenarios === generator);

describe.each(['2.6.35', '6.1', 'paper'])('on kernel %s', (name) => {
  const scenarios = once(() => sample(mixedScenarios({ kernel: KERNELS[name] }), 50, 300 * MS));
  test('the properties hold on mixed workloads', () => expectToHold(scenarios(), sharing(mixedScenarios)));
});

const others = PROPERTIES.filter((one) => one.scenarios !== mixedScenarios && sharing(one.scenarios)[0] === one);

describe.each(others)('on the workloads of $name', (property) => {
  const [runs, longestNs] = property.name === 'rt-alarm-latency' ? [4, 220 * MS] : [20, 2000 * MS];
  const scenarios = once(() => sample(property.scenarios({}), runs, longestNs));
  test('the properties hold', () => expectToHold(scenarios(), sharing(property.scenarios)));
});
