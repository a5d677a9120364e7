import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { stripComments } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { InputError } from '../../models/input-error.ts';
import { simulate } from '../../models/simulation.ts';
import { mixedScenarios } from '../../properties/generators/mixed.ts';
import { readConfig } from '../../src/check/config.ts';
import { loadHardware } from '../../src/scenario/hardware-file.ts';
import { loadScenario } from '../../src/scenario/load.ts';
import { readScenario } from '../../src/scenario/read-scenario.ts';
import { scenarioToJson } from '../../src/scenario/write-scenario.ts';
import { ROOT, tempFile } from '../helpers.ts';

const TOKEN = /"(?:[^"\\]|\\.)*"|-?[\w.]+|\S/g;
const ODD = [
  '{}',
  '[]',
  'null',
  'true',
  '""',
  '-1',
  '0',
  '1e999',
  '0.5',
  '"__proto__"',
  '"a"',
  '{"a": []}',
  ',',
  '"',
  '/*',
];

/** A good file with a few of its tokens replaced by odd ones, by any JSON, or by others of its own. */
function damaged(sample) {
  const tokens = stripComments(readFileSync(join(ROOT, sample), 'utf8')).match(TOKEN);
  const places = [...tokens.keys()];
  const values = places.filter((place) => tokens[place - 1] === ':' && !'{['.includes(tokens[place]));
  const edit = fc.tuple(
    fc.oneof(fc.constantFrom(...values), fc.constantFrom(...places)),
    fc.oneof(fc.constantFrom(...ODD, ...tokens), fc.json({ maxDepth: 2 })),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => tokens.map((token, place) => new Map(edits).get(place) ?? token).join('\n'));
}

test.each([
  ['examples/background-group.json', (file) => readScenario(file, { durationNs: 1 })],
  ['examples/rt-api/music.json', (file) => readScenario(file, { durationNs: 1 })],
  ['examples/slow-driver.hardware.json', loadHardware],
  ['schedspec.config.json', readConfig],
])('%s, damaged, gives a result or a located error', (sample, read) => {
  const file = tempFile('input.json', '');
  const outcomes = new Set();
  const check = (content) => {
    writeFileSync(file, content);
    try {
      read(file);
      outcomes.add('result');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.place).toEqual({ file, line: expect.any(Number), column: expect.any(Number) });
      outcomes.add('error');
    }
  };
  fc.assert(fc.property(fc.oneof({ arbitrary: damaged(sample), weight: 9 }, fc.uint8Array()), check), {
    seed: 1,
    numRuns: 400,
  });
  expect(outcomes).toEqual(new Set(['result', 'error']));
});

test('a scenario that is written and read again gives the same run', () => {
  const figures = (scenario) =>
    [...simulate(scenario).threads].map(([name, { cpuNs, maxWaitNs }]) => [name, cpuNs, maxWaitNs]);
  const check = (scenario) =>
    void expect(figures(loadScenario(scenarioToJson(scenario)).scenario)).toEqual(figures(scenario));
  fc.assert(fc.property(mixedScenarios({}), check), { seed: 1, numRuns: 60 });
});
