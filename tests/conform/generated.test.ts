import { join } from 'node:path';
import { expect, it } from 'vitest';
import { conform } from '../../src/conform/conform.ts';
import { ROOT } from '../helpers.ts';

// Generated workloads, recorded on a second build of 2.6.35 with no probes. Each one's lines are easily misread.
it.each([
  'second-call',
  'second-call-of-a-yielder',
  'wake-beside-a-group',
  'charge-long-before-a-wake',
  'yield-after-a-tick',
  'fair-owner-lowered',
  'second-call-before-yields',
])('%s agrees, with its start state and without', async (name) => {
  const file = (ending: string): string => join(ROOT, 'tests/fixtures/replay', `${name}.${ending}`);
  const known = await conform(file('json'), file('trace.gz'), { start: file('start.json') });
  expect([known.firstDivergence, known.undetermined < known.checks / 10]).toEqual([null, true]);
  expect((await conform(file('json'), file('trace.gz'))).verdict).toBe('agrees');
});
