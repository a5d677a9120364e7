import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { ROOT } from '../helpers.ts';

const runPublic = (name) => run(join(ROOT, '../shared/public-files/rt-app', `${name}.json`));

test.each([
  ['example1', 400_000],
  ['example2', 200_000],
])('%s uses %i us of CPU', async (name, cpuUs) => {
  expect(await runPublic(name)).toMatchObject({ tasks: { thread0: { cpuUs } }, warnings: [] });
});

test.each([
  ['example4', /--duration/],
  ['example5', /share one CPU/],
  ['example6', /"mem" is approximated[^]*"iorun" is approximated/],
])('%s runs with a warning', async (name, warning) => {
  expect((await runPublic(name)).warnings.join('\n')).toMatch(warning);
});

test.each(['example7', 'example10', 'mp3-short', 'video-short', 'spreading-tasks'])('%s runs', async (name) => {
  const { violations, idleUs, durationUs } = await runPublic(name);
  expect(violations).toEqual([]);
  expect(idleUs).toBeLessThan(durationUs);
});

test('example9 ends with four tasks', async () => {
  expect(Object.keys((await runPublic('example9')).tasks)).toHaveLength(4);
});

test('custom-slice is refused for its policy', async () => {
  await expect(runPublic('custom-slice')).rejects.toThrow(/custom-slice\.json:\d+:\d+: SCHED_DEADLINE/);
});
