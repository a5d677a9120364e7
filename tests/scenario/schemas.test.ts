import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { SCHEMAS } from '../../scripts/schemas.ts';
import { run } from '../../src/index.ts';
import { readJson, RECORDED_CASES, RECORDINGS, ROOT } from '../helpers.ts';

const ajv = new Ajv({ strict: false });
for (const [name, schema] of Object.entries(SCHEMAS)) ajv.addSchema(schema, name);
const errorsOf = (kind, json) => (ajv.validate(`${kind}.schema.json`, json) ? [] : ajv.errors);
const kindOf = (file) => /(config|hardware)\.json$/.exec(file)?.[1] ?? 'scenario';
const examples = readdirSync(join(ROOT, 'examples'), { recursive: true }).filter((file) => file.endsWith('.json'));

test.each(Object.keys(SCHEMAS))('schemas/%s is what "npm run schemas" writes', (name) => {
  expect(readJson(join(ROOT, 'schemas', name))).toEqual(SCHEMAS[name]);
});

test('the examples, the recorded scenarios and the config fit their schemas', () => {
  const files = [
    ...examples.map((file) => join(ROOT, 'examples', file)),
    ...RECORDED_CASES.map((name) => join(RECORDINGS, `${name}.json`)),
    join(ROOT, 'schedspec.config.json'),
  ];
  for (const file of files) expect(errorsOf(kindOf(file), parse(readFileSync(file, 'utf8'))), file).toEqual([]);
});

test.each([
  ['scenario', { tasks: { a: { run: 1, priorty: 1 } } }],
  ['scenario', { tasks: { a: { run2: -1 } } }],
  ['config', { audit: {} }],
  ['hardware', { interruptUS: 1 }],
])('the %s schema refuses %j', (kind, json) => {
  expect(errorsOf(kind, json)).not.toEqual([]);
});

test.each(examples.filter((file) => kindOf(file) === 'scenario'))('examples/%s runs', async (file) => {
  const { violations, idleUs } = await run(join(ROOT, 'examples', file), { duration: '200ms' });
  expect(violations).toEqual([]);
  expect(idleUs).toBeLessThan(200_000);
});
