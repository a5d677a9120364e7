import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { simulate } from '../models/simulation.ts';
import { parseScenario } from '../src/scenario/read-scenario.ts';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const RECORDINGS = join(ROOT, 'tests/fixtures/kernel-traces');

/** Such as "2.6.35/two-hogs-cut1". */
export const RECORDED_CASES = ['2.6.35', '6.1'].flatMap((kernel) =>
  readdirSync(join(RECORDINGS, kernel))
    .filter((file) => file.endsWith('.observed.json'))
    .map((file) => `${kernel}/${file.replace('.observed.json', '')}`),
);

export const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

export const scenarioOf = (tasks, schedspec = {}, global = {}) =>
  parseScenario(JSON.stringify({ schedspec, tasks, global: { duration: 1, ...global } }), 'test.json').scenario;

export const play = (tasks, schedspec = {}, global = {}) => simulate(scenarioOf(tasks, schedspec, global));

export const tempFolder = () => mkdtempSync(join(tmpdir(), 'schedspec-test-'));

export function tempFile(name, content) {
  const file = join(tempFolder(), name);
  writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return file;
}
