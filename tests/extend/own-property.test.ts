import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { properties as plugin } from '../../examples/repaired-mcfs/properties.mjs';
import { audit, check, defineProperty, fuzz, run, verify } from '../../src/index.ts';
import { readJson, ROOT, tempFile, tempFolder } from '../helpers.ts';

const EXAMPLE = join(ROOT, 'examples/repaired-mcfs');
const only = ['credit-is-short'];
const BROKEN = expect.objectContaining({ property: 'credit-is-short' });

describe("the example's property", () => {
  test('holds on CFS, and on MCFS is violated by a scenario that run and audit replay', async () => {
    expect((await verify({ plugin, only, cutRate: 1, runs: 5 })).properties).toMatchObject([{ status: 'held' }]);
    const [{ status, counterexample, replay }] = (await verify({ plugin, only, cutRate: 2, runs: 5 })).properties;
    expect([status, replay]).toEqual(['violated', expect.stringContaining('--plugin FILE')]);
    expect([(await run(counterexample, { plugin })).violations, (await run(counterexample)).violations]).toEqual([
      [BROKEN],
      [],
    ]);
    const { cutRates } = await audit({ plugin, scenario: counterexample, budget: '1h', runs: 1 });
    expect(cutRates).toMatchObject([{ verdict: 'undecided', violations: [BROKEN] }]);
  });

  test('watches a search', async () => {
    expect(await fuzz({ plugin, cutRate: 2, runs: 20 })).toMatchObject({ ok: false, violations: [BROKEN] });
  });
});

test('a config finds its kernel and its plugin beside it, and gives both to verify and audit', async () => {
  const file = join(tempFolder(), 'schedspec.config.json');
  cpSync(EXAMPLE, join(file, '..'), { recursive: true });
  const source = 'export default { name: "stingy", base: "6.1", rules: () => ({ sleeperCreditNs: () => 1000 }) };';
  writeFileSync(join(file, '../kernel.mjs'), source);
  const quick = { verify: { runs: 2 }, skip: ['prove'], audit: { budget: '1h', runs: 20 } };
  writeFileSync(file, JSON.stringify({ ...readJson(file), ...quick }));
  const mended = await check(file);
  expect(mended).toMatchObject({ verdict: 'safe', audit: { kernel: 'stingy' } });
  expect(mended.verify.properties.at(-1)).toMatchObject({ name: 'credit-is-short', status: 'held' });
  writeFileSync(file, JSON.stringify({ ...readJson(file), skip: ['prove', 'verify'] }));
  expect(await check(file, { kernel: '6.1' })).toMatchObject({
    ok: false,
    audit: { cutRates: [{ violations: [BROKEN] }] },
  });
});

describe('a property of your own', () => {
  const good = { name: 'mine', statement: 'It holds', watch: () => ({ ticked() {} }) };
  const tried = (...all) => verify({ plugin: all.map((parts) => ({ ...good, ...parts })), only: ['mine'], runs: 2 });

  test('whose case never arises is vacuous', async () => {
    expect(await tried({}, { name: 'other', watch: () => null })).toMatchObject({
      ok: false,
      properties: [{ status: 'vacuous' }],
    });
  });

  test.each([
    [{ name: 'rt-precedence' }, /"name" is the name of a built-in one/],
    [{ workloads: 'hog' }, /Did you mean "hogs"/],
    [{ watch: undefined }, /"watch" must be a function/],
  ])('is refused for %o', (parts, message) => {
    expect(() => defineProperty({ ...good, ...parts })).toThrow(message);
  });

  test.each([
    ['a misspelt event', () => ({ wake() {} }), /"wake" is not an event. Did you mean "woke"/],
    ['no handlers', () => undefined, /must return a plain object of handlers/],
    ['a handler that is no function', () => ({ woke: 1 }), /"woke" must be a function/],
    ['a handler that throws', () => ({ finished: () => null.x }), /the property "mine": "finished" throws/],
  ])('with %s is bad input, and no verdict', async (_, watch, message) => {
    await expect(tried({ watch })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test('needs a name of its own, a module that lists it, and no queue', async () => {
    await expect(tried({}, {})).rejects.toThrow('two properties are named "mine"');
    await expect(verify({ plugin: tempFile('p.mjs', 'export default [];') })).rejects.toThrow(
      /p\.mjs: a plugin must have/,
    );
    await expect(verify({ plugin: 'p.json' })).rejects.toThrow(/--plugin: must be the path of a JavaScript module/);
    await expect(verify({ plugin, only: ['credit-is-shor'] })).rejects.toThrow(/Did you mean "credit-is-short"/);
    await expect(fuzz({ plugin, queue: 'unused' })).rejects.toThrow(/--queue: a job is only data/);
  });
});
