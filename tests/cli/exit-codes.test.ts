import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { readJson, ROOT, tempFile, tempFolder } from '../helpers.ts';
import { BIN, cli, cliJson, start } from './cli.ts';

const SLEEPER = 'examples/sleeper-credit.json';

test('run prints one JSON document, and a flag beats the file', async () => {
  const [own, flagged] = await Promise.all([
    cliJson(`run ${SLEEPER}`),
    cliJson(`run ${SLEEPER} --cut-rate 4 --no-check`),
  ]);
  expect(own).toMatchObject({ code: 0, violations: [] });
  // The real kernel gave 4.16 s and 1.04 s.
  expect(own.tasks.victim.maxWaitUs / 1e6).toBeCloseTo(4.16, 1);
  expect(flagged.tasks.victim.maxWaitUs / 1e6).toBeCloseTo(1.04, 1);
});

test('a violation is exit 1, and the line that it prints replays it', async () => {
  const first = await cli(`run ${SLEEPER} --fault ungentle-sleepers`);
  const [, line] = /replay: schedspec (.*)/.exec(first.stdout);
  expect(first.code).toBe(1);
  expect(await cli(line)).toEqual(first);
});

test.concurrent.each([
  ['rnu', /unknown command 'rnu'[^]*Did you mean run/],
  [`run ${SLEEPER} --cutrate 4`, /unknown option '--cutrate'[^]*Did you mean --cut-rate/],
  [`run ${SLEEPER} --cut-rate 0`, /--cut-rate: must be a whole number from 1/],
  [`run ${SLEEPER} --duration 5`, /--duration: must be a time with its unit/],
  [`run ${SLEEPER} --sysctl sched_latncy_ns=1`, /--sysctl .*Did you mean "sched_latency_ns"/],
  ['run none.json', /none\.json: cannot read it/],
  ['verify --fault nonsense', /--fault: "nonsense" is not known/],
  ['audit --cut-rate 1', /required option '--budget/],
])('%s is exit 2, with no stack trace', async (words, message) => {
  const { code, stdout, stderr } = await cli(words);
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('check without a config says how to get one', async () => {
  expect(await cli('check', tempFolder())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('schedspec init'),
  });
});

test('a crash looks like no verdict', async () => {
  const plugin = tempFile('p.mjs', 'setTimeout(() => { throw new Error("boom"); });\nawait new Promise(() => {});');
  expect((await cli(['run', SLEEPER, '--plugin', plugin])).code).toBe(70);
});

test('a scenario can come down a pipe, and a trace can go down one', async () => {
  const pipe = join(tempFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const { child, ended } = start(['run', '-', '--trace', pipe]);
  child.stdin.end('{"tasks": {"a": {"run": 1000}}, "global": {"duration": 1}}');
  expect(await readFile(pipe, 'utf8')).toMatch(/^# tracer: nop/);
  expect([(await ended).code, statSync(pipe).isFIFO()]).toEqual([0, true]);
});

test("--version is the package's", async () => {
  expect(await cli('--version')).toMatchObject({
    code: 0,
    stdout: `${readJson(join(ROOT, 'package.json')).version}\n`,
  });
});

test('a closed pipe is quiet', async () => {
  const scenario = tempFile('s.json', { tasks: { t: { instance: 2000, run: 1000 } }, global: { duration: 1 } });
  const child = spawn(process.execPath, [BIN, 'run', scenario, '--json'], { cwd: ROOT });
  child.stdout.destroy();
  expect(await Promise.all([once(child, 'exit'), text(child.stderr)])).toEqual([[0, null], '']);
});
