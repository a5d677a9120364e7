import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { extendProfile } from '../../models/hardware/index.ts';
import { NEXUS_ONE } from '../../models/hardware/nexus-one.ts';
import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { MS } from '../../models/time.ts';
import { FAULTS, withFault } from '../../properties/faults/index.ts';
import { discharge } from '../../properties/proofs/discharge.ts';
import { LEMMAS } from '../../properties/proofs/lemmas/index.ts';
import { withSolver } from '../../properties/proofs/solver.ts';
import { rtAlarmLatency } from '../../properties/rt-alarm-latency.ts';
import { watchRun } from '../../properties/watch.ts';

/** `npm start` proves every lemma. These tests show that a proof can fail, and in which ways. */
let solve, release, closed;
beforeAll(() =>
  new Promise((ready) => {
    closed = withSolver(100_000, (lent) => new Promise((done) => ready(([solve, release] = [lent, done]))));
  }).then(() => undefined),
);
afterAll(() => (release(), closed));

const PHONE = { ...DEFAULT_PLATFORM, hardware: NEXUS_ONE };
const named = (all, wanted) => all.find(({ name }) => name === wanted);
const attempt = (lemma, parts = {}, solver = solve) =>
  discharge(typeof lemma === 'string' ? named(LEMMAS, lemma) : lemma, { ...PHONE, ...parts }, solver);
const patched = (rules) => ({ kernel: patchKernel(KERNELS['2.6.35'], 'patched', rules) });

test.each([
  ['min-vruntime-falls', 'min-vruntime-never-falls'],
  ['wake-forgets-own-vruntime', 'placement-bounds-credit'],
  ['sleeper-banks-time', 'placement-bounds-credit'],
  ['ungentle-sleepers', 'placement-bounds-credit'],
  ['tick-never-preempts', 'turn-ends-after-slice'],
])('the fault %s refutes %s, with values', async (fault, lemma) => {
  expect(await attempt(lemma)).toMatchObject({ status: 'proved', example: { minVruntimeNs: expect.any(Number) } });
  const refuted = await attempt(lemma, { kernel: withFault(PHONE.kernel, named(FAULTS, fault)) });
  expect(refuted).toMatchObject({ status: 'refuted', values: { minVruntimeNs: expect.any(Number) } });
});

test('a fault at one value in 2^52, which no sample would meet, is found', async () => {
  const { wakingVruntimeNs } = PHONE.kernel;
  const rare = (queue, entity) => (entity.vruntimeNs === 123_456_789_012 ? 0 : wakingVruntimeNs(queue, entity));
  expect(await attempt('placement-bounds-credit', patched({ wakingVruntimeNs: rare }))).toMatchObject({
    status: 'refuted',
    values: { 'sleeper.vruntimeNs': 123_456_789_012 },
  });
});

test('a phone with a 12 ms non-preemptible section misses the alarm, in a scenario that shows it', async () => {
  expect((await attempt('alarm-response-time')).status).toBe('proved');
  const hardware = extendProfile(NEXUS_ONE, { maxNonPreemptibleNs: 12 * MS });
  const { status, counterexample } = await attempt('alarm-response-time', { hardware });
  expect([status, watchRun(counterexample, [rtAlarmLatency]).violations.length]).toEqual(['refuted', 1]);
});

describe('nothing is proved', () => {
  const lemma = (parts) => ({
    name: 'test',
    given: (any) => ({ x: any.integer('x', 0, 2 ** 52) }),
    holds: ({ x }) => x >= 0,
    ...parts,
  });
  let calls = 0;

  test.each([
    ['by assumptions that cannot be met', { assumes: ({ x }) => x > 5 && x < 6 }, /cannot be met/],
    ['of arithmetic that a double would round', { holds: ({ x }) => x * 5 >= x }, /2\^53/],
    ['of a function that the translator does not know', { holds: ({ x }) => Math.sqrt(x) >= 0 }, /call of sqrt/],
    ['of code that keeps state between calls', { holds: ({ x }) => x + calls++ >= 0 }, /outlives the call/],
    ['of a restatement that differs from the code', { differsFromCode: () => 'it differs' }, /it differs/],
  ])('%s', async (_, parts, message) => {
    expect(await attempt(lemma(parts))).toMatchObject({ status: 'unknown', message: expect.stringMatching(message) });
  });

  test('by a solver that runs out of time', async () => {
    const result = await attempt('placement-bounds-credit', {}, async () => ({ kind: 'unknown' }));
    expect(result).toMatchObject({ status: 'unknown', message: expect.stringContaining('in time') });
  });

  test('by a solver that is wrong about a fault that a sample meets', async () => {
    const kernel = withFault(PHONE.kernel, named(FAULTS, 'ungentle-sleepers'));
    const result = await attempt('placement-bounds-credit', { kernel }, async () => ({ kind: 'impossible' }));
    expect(result.status).toBe('refuted');
  });
});
