import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { carryOver } from '../../fuzz/carry-over.ts';
import { Corpus } from '../../fuzz/corpus.ts';
import { Draw } from '../../fuzz/draw.ts';
import { evaluate } from '../../fuzz/evaluate.ts';
import { whyOutside } from '../../fuzz/membership.ts';
import { mutate } from '../../fuzz/moves.ts';
import { defineTarget } from '../../fuzz/target.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { Random } from '../../models/random.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { DEFAULT_ENVELOPE, FEATURES } from '../../properties/envelope.ts';
import { FAULTS, withFault } from '../../properties/faults/index.ts';
import { candidateSchema } from '../../src/fuzz/wire.ts';
import { fuzz, run } from '../../src/index.ts';
import { readJson, tempFolder } from '../helpers.ts';

const targetOf = (platform, envelope) =>
  defineTarget({ ...DEFAULT_PLATFORM, ...platform }, { ...DEFAULT_ENVELOPE, ...envelope });
const burst = (runUs, sleepUs = 0, action = 'none', other = 0) => ({ repeat: 1, runUs, sleepUs, action, other });
const actor = (nice, delayUs, ...bursts) => ({ nice, rtPriority: 0, shares: 0, delayUs, bursts });

describe('from nothing, at cut-rate 16', async () => {
  const out = tempFolder();
  const result = await fuzz({ cutRate: 16, tasks: 2, nice: '-20..0', runs: 800, budget: '2s', out });

  test('it finds the wait that the real kernel shows, under a bound that is close', () => {
    expect(result).toMatchObject({
      ok: false,
      candidates: 800,
      boundBroken: false,
      violations: [],
      worst: { cause: 'sleeper-credit' },
    });
    expect(result.worst.waitUs).toBeGreaterThan(4_150_000);
    expect(result.boundUs / result.worst.waitUs).toBeGreaterThanOrEqual(1);
    expect(result.boundUs / result.worst.waitUs).toBeLessThan(1.25);
  });

  test('each cause is reported once, and run replays each witness to the microsecond', async () => {
    const causes = result.findings.map(({ cause }) => cause);
    expect(causes).toEqual([...new Set(causes)]);
    for (const { file, scenario, victim, waitUs } of result.findings.flatMap((finding) => [finding, finding.shrunk])) {
      expect(readJson(file)).toEqual(scenario);
      expect((await run(file)).tasks[victim].maxWaitUs).toBe(waitUs);
    }
  });

  test('the shrunk witness keeps 95 % of the wait, in round numbers', () => {
    const { shrunk, waitUs } = result.worst;
    expect(shrunk.waitUs).toBeGreaterThanOrEqual(0.95 * waitUs);
    expect(JSON.stringify(shrunk.scenario.tasks)).not.toMatch(/[1-9]\d[1-9]/);
  });

  test('its regression test fails until the wait is cured', async () => {
    const source = readFileSync(`${out}/sleeper-credit.test.js`, 'utf8').replace(/^import .*/gm, '');
    const runWith = (options) =>
      new Promise((resolve) =>
        new Function('run', 'expect', 'test', source)(
          (scenario) => run(scenario, options),
          expect,
          (_, body) => resolve(body()),
        ),
      );
    await expect(runWith({})).rejects.toThrow(/less than or equal to 2000000/);
    await runWith({ cutRate: 4 });
  });
});

test('guided search finds the buddy chain, which blind search misses', async () => {
  const options = { cutRate: 8, tasks: 3, nice: '-16..0', runs: 2400 };
  const [guided, blind] = [await fuzz(options), await fuzz({ ...options, strategy: 'blind' })];
  expect(guided.worst).toMatchObject({ cause: 'buddy-chain' });
  expect(guided.worst.waitUs).toBeGreaterThan(0.95 * 2_000_000);
  expect(blind.worst.waitUs).toBeLessThan(guided.worst.waitUs);
});

test('the properties watch what it keeps', async () => {
  const kernel = withFault(
    KERNELS['2.6.35'],
    FAULTS.find(({ name }) => name === 'min-vruntime-falls'),
  );
  const { ok, boundUs, violations } = await fuzz({ kernel, runs: 80 });
  expect([ok, boundUs, violations.map(({ property }) => property)]).toEqual([false, null, ['vruntime-monotonic']]);
  expect((await run(violations[0].scenario)).violations[0].property).toBe('vruntime-monotonic');
});

describe('the cause of a wait', () => {
  const yieldLoop = {
    actors: [actor(0, 0, burst(1e6)), actor(-20, 100_000, burst(2, 0, 'yield'))],
    setupUs: 200_000,
    seed: 0,
  };
  const yielding = { minRunNs: 2_000, allow: ['yield'] };

  test('is without end only where the machine comes back to a state', () => {
    expect(evaluate(targetOf({ cutRate: 32 }, yielding), yieldLoop)).toMatchObject({
      isEndless: true,
      cause: 'rounding',
    });
    expect(evaluate(targetOf({ cutRate: 16 }, yielding), yieldLoop).isEndless).toBe(false);
  });

  test.each([false, true])('is a promotion in its sleep on 2.6.35 alone (through the API: %s)', (callsApi) => {
    const promoter = actor(0, 2_000_000, burst(100, 1_000_000, 'promote'));
    const helper = actor(
      0,
      2_000_000,
      burst(100, 0, 'promote', 2),
      burst(100, 0, 'promote'),
      burst(20_000, 0, 'demote'),
      burst(100, 9e6, 'demote', 2),
    );
    const actors = [
      actor(0, 0, burst(1_990_000, 20_000), burst(1e7)),
      actor(0, 2_005_000, burst(1e7)),
      callsApi ? { ...promoter, bursts: [burst(100, 0, 'promote'), burst(20_000, 9e6, 'demote')] } : helper,
    ];
    const trialOn = (name) =>
      evaluate(targetOf({ kernel: KERNELS[name] }, { tasks: 3, leastNice: 0, allow: ['rt-api'] }), {
        actors,
        setupUs: 3e6,
        seed: 0,
        callsApi,
      });
    expect(trialOn('2.6.35').cause).toBe('promoted-asleep');
    expect(trialOn('2.6.35').waitNs).toBeGreaterThan(1.9e9);
    expect(trialOn('6.1').waitNs).toBeLessThan(0.05e9);
  });
});

test.each([[[]], [FEATURES]])('no move and no carrying over leaves the envelope (allowing %j)', (allow) => {
  const envelope = { tasks: 4, leastNice: -7, mostNice: 3, victimNice: 5, minRunNs: 250_500, allow };
  const [from, to] = [targetOf({ cutRate: 2 }, envelope), targetOf({ cutRate: 3 }, envelope)];
  const draw = new Draw(from, new Random(1));
  const corpus = new Corpus();
  const made = [];
  for (let start = 0; start < 4; start++) {
    const trial = evaluate(from, draw.candidate());
    corpus.offer(trial);
    for (let move = 0; move < 500; move++)
      made.push(mutate(draw, { ...trial, candidate: made.at(-1) ?? trial.candidate }, draw.candidate()));
  }
  made.push(...carryOver(corpus, from, to).map(({ candidate }) => candidate));
  expect(
    made.flatMap(
      (candidate) => whyOutside(from.envelope, candidate) ?? candidateSchema.safeParse(candidate).error?.message ?? [],
    ),
  ).toEqual([]);
});
