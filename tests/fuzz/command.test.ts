import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fuzz } from '../../src/index.ts';
import { cli, cliJson, start, until } from '../cli/cli.ts';
import { readJson, tempFolder } from '../helpers.ts';

const corpusIn = (folder) =>
  readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .map((file) => join(folder, file))[0];

async function stoppedBy(signal) {
  const corpus = tempFolder();
  const { child, ended } = start(['fuzz', '--time', '10m', '--workers', '1', '--corpus', corpus, '--json']);
  await until(() => corpusIn(corpus));
  child.kill(signal);
  return { corpus, ...(await ended) };
}

test('the same seed and runs give the same result on one worker and on three', async () => {
  const [one, three] = await Promise.all(
    [1, 3].map((workers) => cliJson(`fuzz --tasks 3 --nice=-5..0 --runs 600 --seed 7 --workers ${workers}`)),
  );
  expect(one).toMatchObject({ code: 0, candidates: 600 });
  expect(three).toEqual(one);
});

test('Ctrl-C reports what it has', async () => {
  const { stdout } = await stoppedBy('SIGINT');
  expect(JSON.parse(stdout)).toMatchObject({ interrupted: true, worst: { victim: 'victim' } });
});

test('after a kill the corpus opens whole, and the search resumes from it', async () => {
  const { corpus } = await stoppedBy('SIGKILL');
  const { version, candidates } = readJson(corpusIn(corpus));
  expect(version).toBe(1);
  expect((await fuzz({ corpus, runs: 1 })).resumed).toBe(candidates.length);
  expect(candidates.length).toBeGreaterThan(0);
});

test('a resumed search starts from its best', async () => {
  const corpus = tempFolder();
  const first = await fuzz({ corpus, cutRate: 4, runs: 200 });
  expect((await fuzz({ corpus, cutRate: 4, runs: 1, seed: 2 })).worst.waitUs).toBe(first.worst.waitUs);
  expect((await fuzz({ corpus, cutRate: 2, runs: 1 })).resumed).toBe(0);
});

test.each([
  ['"version": 1', '"version": 2', /:1:2: .*Upgrade schedspec/],
  [/"nice":0/, '"nice":-1', /:4:\d+: this candidate is outside the envelope/],
  [/\]\}\n$/, '', /expected/],
])('a corpus in which %s is %j is refused and left as it is', async (from, to, message) => {
  const corpus = tempFolder();
  await fuzz({ corpus, runs: 40 });
  const changed = readFileSync(corpusIn(corpus), 'utf8').replace(from, to);
  writeFileSync(corpusIn(corpus), changed);
  await expect(fuzz({ corpus, runs: 1 })).rejects.toThrow(message);
  expect(readFileSync(corpusIn(corpus), 'utf8')).toBe(changed);
});

test('a wait over the budget is exit 1, with its cause and the line that replays it', async () => {
  const { code, stdout } = await cli(
    'fuzz --cut-rate 4 --runs 80 --budget 100ms --workers 1 --out found',
    tempFolder(),
  );
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /UNSAFE {2}"victim" \(nice 0\) waited .*; the budget is 100 ms\n.*\n +replay: schedspec run found\/[\w-]+\.json/,
  );
});
