import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { audit, InputError, run } from '../../src/index.ts';
import { ROOT, tempFile, tempFolder } from '../helpers.ts';

const PLAIN = `{
  "schedspec": { "kernel": "6.1", "cutRate": 4 },
  "tasks": {
    "音楽": { "policy": "SCHED_FIFO", "priority": 5, "run": 1000, "sleep": 9000 },
    "hog": { "priority": -5, "run": 1000000 }
  },
  "global": { "duration": 1 }
}`;

const runText = (content, options = {}) => run(tempFile('s.json', content), options);
const withTask = (task) => `{\n"tasks": {\n"a": ${task}\n},\n"global": {"duration": 1}}`;

describe('a scenario gives the same result when saved', () => {
  test.each([
    ['with a byte-order mark', `\ufeff${PLAIN}`],
    ['as UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['as big-endian UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le').swap16()],
    ['as UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le')],
    ['with CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['with comments', `// first\n${PLAIN.replace('"tasks"', '/* here */ "tasks"')}`],
    ['with trailing commas', PLAIN.replaceAll(' }', ', }')],
    ['with a policy in lower case', PLAIN.replace('SCHED_FIFO', 'sched_fifo')],
    ['with numbers in quotes', PLAIN.replace(/: (-?\d+)/g, ': "$1"')],
    ['with an exponent', PLAIN.replace('1000000', '1e6')],
    ['with its kernel as a number', PLAIN.replace('"6.1"', '6.1')],
    ['with a stable release for its kernel', PLAIN.replace('6.1', '6.1.195')],
    ["with rt-app's logging keys", PLAIN.replace('"duration"', '"logdir": "./", "ftrace": false, "duration"')],
  ])('%s', async (_, content) => {
    const plain = await runText(PLAIN);
    expect(plain.tasks['音楽'].cpuUs).toBe(100_000);
    expect(await runText(content)).toEqual(plain);
  });
});

test('a hardware file gives the same result however it is saved', async () => {
  const loose = Buffer.from('\ufeff{ // mine\r\n"extends": "Nexus-One", "contextSwitchUs": "1e2", }', 'utf16le');
  const plain = await runText(PLAIN, { hardware: { extends: 'nexus-one', contextSwitchUs: 100 } });
  expect(await runText(PLAIN, { hardware: tempFile('h.json', loose) })).toEqual(plain);
  expect(await runText(PLAIN, { hardware: 'nexus-one' })).not.toEqual(plain);
});

test.each(['__proto__', 'constructor', 'toString', '', 'a b"\n'])('a task named %j is just a task', async (name) => {
  const { tasks } = await runText(`{"tasks": {${JSON.stringify(name)}: {"run": 1000}}, "global": {"duration": 1}}`);
  expect(Object.entries(JSON.parse(JSON.stringify(tasks)))).toEqual([[name, expect.objectContaining({ cpuUs: 1e6 })]]);
});

test('tasks whose names are numbers give the same run from a file and from an object', async () => {
  const content = '{"tasks": {"b": {"run": 1000}, "2": {"run": 1000}, "1": {"run": 1000}}, "global": {"duration": 1}}';
  expect(await runText(content)).toEqual(await run(JSON.parse(content)));
});

test('repeated keys are all kept, in order', async () => {
  const { tasks } = await runText(withTask('{"loop": 1, "run": 100, "sleep": 2000000, "run": 400, "run": 800}'));
  expect(tasks.a.cpuUs).toBe(100);
  expect((await runText(withTask('{"loop": 1, "run": 100, "run": 400, "run3": 800}'))).tasks.a.cpuUs).toBe(1300);
});

test('a key that is far from any known one is named in a warning', async () => {
  expect((await runText(withTask('{"run": 1, "colour": 3}'))).warnings).toEqual([
    expect.stringMatching(/s\.json:3:17: "colour" is not a key/),
  ]);
});

describe('bad input is refused with its place and cause', () => {
  test.each([
    ['', /s\.json:1:1: the file is empty/],
    ['[]', /s\.json:1:1: a scenario must be an object/],
    ['{"tasks": {', /s\.json:1:12: expected a key/],
    ['{"tasks": {}}', /s\.json:1:2: there is nothing to run/],
    [withTask('{"run": 1, "priorty": 3}'), /s\.json:3:17: "priorty".*Did you mean "priority"/],
    [withTask('{"run": -1}'), /s\.json:3:\d+: "run": must be a number from 0/],
    [withTask('{"run": "long"}'), /s\.json:3:\d+: .*not "long"/],
    [withTask('{"run": 1, "priority": 30}'), /s\.json:3:17: .*nice value, from -20 to 19, not 30/],
    [withTask('{"run": 1, "policy": "SCHED_DEADLINE"}'), /s\.json:3:17: SCHED_DEADLINE is not modelled/],
    [withTask('{"run": 1, "loop": 1, "loop": 2}'), /s\.json:3:28: "loop" is given twice/],
    [withTask('{"run": 1, "fork": "b"}'), /s\.json:3:17: "fork": there is no task "b"/],
    [withTask('{"run": 1, "unlock": "m"}'), /s\.json:3:17: /],
    [withTask('{"run": 1, "instance": 100001}'), /s\.json:3:\d+: .*from 0 to 100000/],
    [withTask('{"run": 0}'), /s\.json:3:1: "a" is in a loop that takes no time/],
    [withTask('{"fork": "a", "run": 1}'), /s\.json:3:7: forks pass the limit/],
    [PLAIN.replace('cutRate', 'cutrate'), /s\.json:2:\d+: .*Did you mean "cutRate"/],
    [PLAIN.replace('"cutRate": 4', '"cutRate": 1.5'), /s\.json:2:\d+: .*whole number/],
    [PLAIN.replace('"cutRate": 4', '"version": 2'), /s\.json:2:\d+: .*Upgrade schedspec/],
    [PLAIN.replace('"duration"', '"cut_rate": 4, "duration"'), /s\.json:7:15: .*belongs under "schedspec"/],
    [withTask('{"run": 1, "nice": 3}'), /s\.json:3:17: .*"priority"/],
    [withTask('{"exec": 1}'), /s\.json:3:7: .*legacy grammar/],
    [PLAIN.replace('6.1', '5.10'), /"5.10" is not known. It can be paper, 2.6.35, 6.1/],
    ['# tracer: nop\n a-1 [000] 1.0: sched_switch: ', /s\.json:1:1: .*"schedspec import"/],
    ['['.repeat(100_000), /s\.json:1:66: .*nested deeper than the limit/],
    [Buffer.from('{\n"tasks": {"caf\xe9": {"run": 1}}}', 'latin1'), /s\.json:2:15: this is not valid UTF-8/],
  ])('case %#', async (content, message) => {
    const error = await runText(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test('a folder or a missing file', async () => {
    await expect(run(tempFolder())).rejects.toThrow(/cannot read it/);
    await expect(run(join(tempFolder(), 'none.json'))).rejects.toThrow(/none\.json: cannot read it: no such file/);
  });
});

test('a tunable may have its debugfs name, and a unit', async () => {
  const withSysctl = (sysctl) => run(join(ROOT, 'examples/sleeper-credit.json'), { sysctl });
  const plain = await withSysctl({ sched_latency_ns: 10_000_000 });
  expect(await withSysctl({ latency_ns: '10ms' })).toEqual(plain);
  expect(await withSysctl({})).not.toEqual(plain);
});

test('timers without a ref are one timer, as in rt-app', async () => {
  const { tasks, warnings } = await runText(withTask('{"instance": 2, "run": 100, "timer": {"period": 10000}}'));
  expect([tasks['a-0'].cpuUs + tasks['a-1'].cpuUs, warnings]).toEqual([10_100, [expect.stringContaining('one timer')]]);
});

test('a wait that no task ends is named in a warning', async () => {
  const { warnings } = await run({
    tasks: { a: { run: 1000, resume: 'bb' }, b: { suspend: 'b', run: 1 } },
    global: { duration: 1 },
  });
  expect(warnings).toEqual([expect.stringMatching(/no task wakes "b"/)]);
});

test('no output replaces an input or another output', async () => {
  const file = tempFile('cut4.json', PLAIN);
  const other = join(dirname(file), 'out');
  await expect(run(file, { trace: file })).rejects.toThrow(/would replace this input/);
  await expect(run(file, { trace: other, report: other })).rejects.toThrow(/two outputs/);
  await expect(audit({ scenario: file, budget: '1s', out: dirname(file) })).rejects.toThrow(/would replace this input/);
  expect(readFileSync(file, 'utf8')).toBe(PLAIN);
});

test('a deadlock is a violation that names the ring', async () => {
  const task = (first, second) => ({ lock: first, sleep: 1000, lock2: second, run: 1 });
  const { violations } = await run({ tasks: { a: task('x', 'y'), b: task('y', 'x') }, global: { duration: 100_000 } });
  expect(violations).toEqual([
    expect.objectContaining({
      property: 'no-deadlock',
      message: expect.stringContaining('"a" waits for "y", held by "b"'),
    }),
  ]);
});
