import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import repaired from '../../examples/repaired-mcfs/kernel.mjs';
import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { simulate } from '../../models/simulation.ts';
import { starvationBound } from '../../properties/bounds/starvation.ts';
import { DEFAULT_ENVELOPE } from '../../properties/envelope.ts';
import { UNREACHED_RULES } from '../../properties/proofs/patch-coverage.ts';
import { boundFor, examineKernel } from '../../src/fuzz/bound.ts';
import { audit, defineKernel, fuzz, run, verify } from '../../src/index.ts';
import { ROOT, scenarioOf, tempFile } from '../helpers.ts';

const own = (rules, base = '2.6.35') => defineKernel({ name: 'mine', base, rules: () => rules });

async function boundOf(kernel, parts = {}) {
  await examineKernel(kernel);
  return boundFor({ ...DEFAULT_PLATFORM, ...parts, kernel }, DEFAULT_ENVELOPE);
}

describe('the repaired MCFS', () => {
  const kernel = defineKernel(repaired);

  test('is safe at a cut-rate at which MCFS is not, by a bound that a witness comes near', async () => {
    const options = { cutRate: 16, budget: '2s', runs: 100, workers: 1 };
    const [[mended], [plain]] = [(await audit({ ...options, kernel })).cutRates, (await audit(options)).cutRates];
    expect([mended.verdict, plain.verdict, mended.violations]).toEqual(['safe', 'unsafe', []]);
    expect(mended.worst.waitUs / mended.boundUs).toBeGreaterThan(0.8);
    expect(mended.gain.maxLatencyUs).toBeGreaterThan(plain.gain.maxLatencyUs);
  });

  test('charges a yield loop that MCFS lets run for nothing', async () => {
    const tasks = { victim: { run: 100_000 }, greedy: { priority: -20, delay: 1000, run: 2, yield: '' } };
    const scenario = { schedspec: { cutRate: 32, minVruntimeNs: 0 }, tasks, global: { duration: 1 } };
    const victimUs = async (options) =>
      (await run(scenario, { ...options, check: false, duration: '300ms' })).tasks.victim.cpuUs;
    expect(await victimUs({ kernel })).toBeGreaterThan(await victimUs({}));
  });

  test('keeps the properties of the fair class', async () => {
    const only = ['vruntime-monotonic', 'leftmost-selection', 'starvation-bound', 'cut-rate-one-is-cfs'];
    expect(await verify({ kernel, only, runs: 10 })).toMatchObject({ ok: true });
  });
});

test('a wrong rule is caught by verify and by fuzz, with a scenario that replays only on that kernel', async () => {
  const kernel = own({ pickNextEntity: (queue) => queue.timeline.rightmost });
  const [{ status, counterexample }] = (await verify({ kernel, only: ['leftmost-selection'], runs: 20 })).properties;
  expect([status, (await run(counterexample, { kernel })).violations.length > 0]).toEqual(['violated', true]);
  await expect(run(counterexample)).rejects.toThrow(/"mine".*pass its file as --kernel/);
  const { ok, boundUs, whyNoBound } = await fuzz({ kernel, runs: 10 });
  expect([ok, boundUs, whyNoBound]).toEqual([false, null, expect.stringContaining('it changes pickNextEntity')]);
});

test('a rule that forgets to return its number is caught', async () => {
  const { properties } = await verify({ kernel: own({ vruntimeDeltaNs() {} }), only: ['vruntime-monotonic'], runs: 3 });
  expect(properties[0].status).toBe('violated');
});

describe('the starvation bound', () => {
  test('is given to no patched kernel that has not been examined', () => {
    expect(boundFor({ ...DEFAULT_PLATFORM, kernel: own({ yieldTask() {} }) }, DEFAULT_ENVELOPE).boundNs).toBeNull();
  });

  test.each(Object.keys(KERNELS))('stands on %s for rules that plain tasks never reach', async (base) => {
    const never = () => expect.unreachable();
    const kernel = own(Object.fromEntries(UNREACHED_RULES.map((rule) => [rule, never])), base);
    simulate({ ...scenarioOf({ a: { instance: 4, run: 3000, sleep: 2000 }, b: { loop: 1, run: 50_000 } }), kernel });
    expect(await boundOf(kernel)).toEqual(starvationBound({ ...DEFAULT_PLATFORM, kernel }, DEFAULT_ENVELOPE));
  });

  test('grows with a larger credit', async () => {
    const generous = await boundOf(own({ sleeperCreditNs: (queue) => queue.tunables.latencyNs }), { cutRate: 16 });
    expect(generous.boundNs / (await boundOf(KERNELS['2.6.35'], { cutRate: 16 })).boundNs).toBeCloseTo(2, 1);
  });

  let calls = 0;

  test.each([
    ['a credit by weight', { sleeperCreditNs: (_, entity) => entity.weight }, /a read of "weight"/],
    ['a credit by name', { sleeperCreditNs: (_, entity) => (entity.task?.name === 'x' ? 1e9 : 0) }, /a read of "task"/],
    ['a credit that counts its calls', { sleeperCreditNs: () => calls++ }, /outlives the call/],
    ['a random credit', { sleeperCreditNs: () => Math.round(Math.random()) }, /a call of random/],
    ['a negative credit', { sleeperCreditNs: () => -1 }, /is -1, not a whole number/],
    [
      'a charge that reads the queue',
      { vruntimeDeltaNs: (queue, _, deltaNs) => deltaNs * queue.nrRunning },
      /vruntimeDeltaNs/,
    ],
    ['another slice', { sliceNs: () => 1 }, /it changes sliceNs/],
  ])('is refused to %s', async (_, rules, reason) => {
    expect(await boundOf(own(rules))).toEqual({ boundNs: null, reason: expect.stringMatching(reason) });
  });

  test('is refused to a charge that is wrong for one length alone', async () => {
    const { vruntimeDeltaNs } = KERNELS['2.6.35'];
    const rare = (queue, entity, deltaNs) => (deltaNs === 777_777 ? 0 : vruntimeDeltaNs(queue, entity, deltaNs));
    expect((await boundOf(own({ vruntimeDeltaNs: rare }))).reason).toMatch(/more than round another way \(it is false/);
  });

  test('is refused to other defaults under the same rules', async () => {
    const kernel = patchKernel(KERNELS['6.1'], 'mine', { sysctl: { ...KERNELS['6.1'].sysctl, sched_latency_ns: 1e9 } });
    expect((await boundOf(kernel)).boundNs).toBeNull();
  });
});

describe('a wrong definition', () => {
  const good = { name: 'mine', base: '6.1', rules: () => ({ sliceNs: () => 1 }) };

  test.each([
    [{ name: '6.1' }, /"name" is the name of a built-in one/],
    [{ name: 'ungentle-sleepers' }, /"name" is the name of a built-in one/],
    [{ name: 'two words' }, /"name" must be one word/],
    [{ base: '6.2' }, /"base" "6.2" is not known/],
    [{ rules: {} }, /"rules" must be a function/],
    [{ rule: 1 }, /"rule" this key is not known. Did you mean "rules"/],
    [{ rules: () => undefined }, /must return an object/],
    [{ rules: () => ({ sleeperCredit: () => 1 }) }, /Did you mean "sleeperCreditNs"/],
    [{ rules: () => ({ sliceNs: 5 }) }, /"sliceNs" must be a function, not 5/],
  ])('is refused for %o', (parts, message) => {
    expect(() => defineKernel({ ...good, ...parts })).toThrow(message);
  });

  test.each([
    ['export const kernel = 1;', /k\.mjs: it has no default export/],
    ['export default 1;', /k\.mjs: the definition of a kernel must be an object/],
    ['throw new Error("oops");', /k\.mjs: cannot load it: oops/],
  ])('in the module %j is refused with its file', async (source, message) => {
    await expect(verify({ kernel: tempFile('k.mjs', source) })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test('cannot be missing, nor go to a queue', async () => {
    await expect(verify({ kernel: join(ROOT, 'none.mjs') })).rejects.toThrow(/none\.mjs: cannot read it/);
    await expect(fuzz({ kernel: defineKernel(good), queue: 'unused' })).rejects.toThrow(/--queue: a job is only data/);
  });
});
