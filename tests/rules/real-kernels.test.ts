import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { replaySteps } from '../../src/conform/conform.ts';
import { loadSteps } from '../../src/conform/load-steps.ts';
import { loadStart } from '../../src/conform/start.ts';
import { readScenario } from '../../src/scenario/read-scenario.ts';
import { ROOT, tempFile } from '../helpers.ts';
import { once } from './helpers.ts';

/** The quick form of `conform`: the start of each trace, read once. tests/conform replays them whole. */
const LINES = 1500;
const FIXTURES = join(ROOT, 'tests/fixtures');

/** Of the cases that were recorded at several cut-rates, one. */
const stems = ['kernel-traces/2.6.35', 'kernel-traces/6.1', 'confirm'].flatMap((folder) => {
  const files = readdirSync(join(FIXTURES, folder));
  const isRepeat = (stem) => !stem.endsWith('-cut16') && files.includes(stem.replace(/-cut\d+$/, '-cut16.start.json'));
  const all = files.filter((file) => file.endsWith('.start.json')).map((file) => file.replace('.start.json', ''));
  return all.filter((stem) => !isRepeat(stem)).map((stem) => `${folder}/${stem}`);
});

async function load(stem) {
  // A change of class has no event in those traces, and shows only in what follows it.
  const limit = stem.includes('promoted') ? undefined : LINES;
  const lines = gunzipSync(readFileSync(`${stem}.trace.gz`))
    .toString()
    .trimEnd()
    .split('\n', limit);
  const file = tempFile('trace', `${lines.join('\n')}\n`);
  const steps = await loadSteps(file).finally(() => rmSync(dirname(file), { recursive: true }));
  const { scenario } = readScenario(`${stem}.json`, { durationNs: 1 });
  return { steps, scenario, start: loadStart(`${stem}.start.json`) };
}

describe.each(stems)('%s', (stem) => {
  const loaded = once(() => load(join(FIXTURES, stem)));

  test("the model makes the kernel's decisions", async () => {
    const { steps, scenario, start } = await loaded();
    // A replay changes the steps that it is given.
    const copy = { ...steps, pieces: steps.pieces.map((piece) => piece.map((step) => ({ ...step }))), warnings: [] };
    expect(replaySteps(scenario, copy, start)).toMatchObject({ verdict: 'agrees', firstDivergence: null });
  });
});
