import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { readConfig } from '../../src/check/config.ts';
import { check, init } from '../../src/index.ts';
import { junitXml } from '../../src/summary/junit.ts';
import { markdown } from '../../src/summary/markdown.ts';
import { checkSummary } from '../../src/summary/sections.ts';
import { cliJson } from '../cli/cli.ts';
import { readJson, ROOT, tempFile, tempFolder } from '../helpers.ts';

const configOf = (parts = {}, audit = {}) =>
  tempFile('c.json', { skip: ['verify', 'prove'], ...parts, audit: { budget: '2s', runs: 80, ...audit } });

test('init writes the config that this repository checks, and replaces none unasked', () => {
  const file = join(tempFolder(), 'schedspec.config.json');
  init(file);
  expect({ ...readJson(file), $schema: '' }).toEqual({ ...readJson(join(ROOT, 'schedspec.config.json')), $schema: '' });
  writeFileSync(file, 'mine');
  expect(() => init(file)).toThrow(/exists already/);
  expect(readFileSync(file, 'utf8')).toBe('mine');
  init(file, { force: true });
  expect(readConfig(file).cutRates).toHaveLength(32);
});

test('the gate goes by the configured cut-rate, and a flag beats the file', async () => {
  const file = configOf({ cutRate: 2 }, { cutRates: [16], out: 'found' });
  const junit = join(dirname(file), 'junit.xml');
  const passed = await cliJson(['check', file, '--junit', junit, '--workers', '1']);
  expect(passed).toMatchObject({
    code: 0,
    ok: true,
    verdict: 'safe',
    verify: null,
    audit: { ok: false, hardware: 'nexus-one' },
  });
  expect(existsSync(join(dirname(file), 'found/cut16.json'))).toBe(true);
  expect(readFileSync(junit, 'utf8')).toMatch(
    /<testsuite name="schedspec audit" tests="2" failures="0" errors="0" skipped="1"/,
  );
  expect(await check(file, { cutRate: 16 })).toMatchObject({ ok: false, outcome: 'violated', verdict: 'unsafe' });
  expect(await cliJson(['check', configOf({}, { allow: ['lock'], runs: 1, workers: 1 })])).toMatchObject({
    code: 3,
    ok: false,
    verdict: 'undecided',
  });
});

test('a violated property fails the gate, though the cut-rate is safe', async () => {
  const hardware = { extends: 'nexus-one', maxNonPreemptibleUs: 12000 };
  const result = await check(configOf({ hardware, skip: ['prove'], verify: { runs: 10 } }, { runs: 1 }));
  expect(result).toMatchObject({ ok: false, outcome: 'violated', verdict: 'safe' });
  expect(junitXml(checkSummary(result))).toMatch(/name="rt-alarm-latency">\s*<failure/);
});

test("with a scenario, the scenario's own scheduler is the one that is checked", async () => {
  const result = await check(configOf({}, { scenario: join(ROOT, 'examples/sleeper-credit.json'), runs: 2 }));
  expect(result).toMatchObject({ cutRate: 16, verdict: 'unsafe' });
});

test("a task's name stays text in JUnit XML and in Markdown", async () => {
  const name = '<b>|]]></x>\u0001 [a](http://x) @you `c`';
  const scenario = tempFile('s.json', {
    tasks: { [name]: { run: 1000 }, hog: { priority: -20, run: 1000 } },
    global: { duration: 1 },
  });
  const summary = checkSummary(await check(configOf({}, { scenario, budget: '100ms', runs: 1 })));
  const xml = new DOMParser().parseFromString(junitXml(summary), 'text/xml');
  expect(xml.querySelector('failure').getAttribute('message')).toContain('[a](http://x) @you');
  expect([xml.querySelectorAll('b, x').length, junitXml(summary).includes('\u0001')]).toEqual([0, false]);
  expect(markdown(summary)).toContain(String.raw`\<b\>\|\]\]\>\</x\>\\x01 \[a\](http\://x) \@you \`c\``);
});

test('a config gives the same settings however it is saved', () => {
  const loose =
    '\ufeff{ // mine\r\n"cutRate": "4", "kernel": 6.1, "audit": { "budget": "2 s", "cutRates": "1..2, 4", }, }';
  expect(readConfig(tempFile('c.json', Buffer.from(loose, 'utf16le'))).cutRates).toEqual([1, 2, 4]);
});

test.each([
  ['{"audit": {"budget": 2}}', /c\.json:1:12: "audit.budget": must be a time with its unit/],
  ['{"audit": {"budget": "2s"},\n"cutrate": 4}', /c\.json:2:1: .*Did you mean "cutRate"/],
  ['{"audit": {"budget": "2s"}, "skip": ["audit"]}', /c\.json:1:\d+: .*must be "verify" or "prove"/],
])('%s is refused', async (content, message) => {
  await expect(check(tempFile('c.json', content))).rejects.toThrow(message);
});
