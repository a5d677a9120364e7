import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Queue, QueueEvents } from 'bullmq';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { QUEUE_NAME } from '../../src/fuzz/redis.ts';
import { cli, cliJson, start, until } from '../cli/cli.ts';
import { tempFolder } from '../helpers.ts';

const SEARCH = 'fuzz --cut-rate 8 --tasks 3 --nice=-16..0 --runs 1600 --seed 3';
const children = [];
let redis, queue;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function startRedis() {
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''], {
    cwd: tempFolder(),
    stdio: 'ignore',
  });
  await once(server, 'spawn');
  await until(() => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  });
  return { server, url: `redis://127.0.0.1:${port}` };
}

function startWorker(url = redis.url) {
  const worker = start(`worker --queue ${url} --workers 1 --json`);
  children.push(worker);
  return worker;
}

beforeAll(async () => {
  redis = await startRedis();
  queue = new Queue(QUEUE_NAME, { connection: { url: redis.url } });
});

afterEach(() => Promise.all(children.splice(0).map(({ child, ended }) => (child.kill('SIGKILL'), ended))));

afterAll(async () => {
  await queue.close();
  redis.server.kill();
});

test('a worker that is killed in the middle of a job loses nothing', async () => {
  const doomed = startWorker();
  const queued = cliJson(`${SEARCH} --queue ${redis.url}`);
  // Frozen first, so that it is sure to die holding a job.
  await until(async () => {
    doomed.child.kill('SIGSTOP');
    return (await queue.getActiveCount()) > 0 || !doomed.child.kill('SIGCONT');
  });
  doomed.child.kill('SIGKILL');
  const heir = startWorker();
  const result = await queued;
  expect(result).toMatchObject({ code: 0, candidates: 1600 });
  expect(result).toEqual(await cliJson(`${SEARCH} --workers 1`));
  heir.child.kill('SIGINT');
  const { code, stdout } = await heir.ended;
  expect(code).toBe(0);
  expect(JSON.parse(stdout).jobs).toBeGreaterThan(0);
});

test('a job that is not valid is refused, and the worker goes on', async () => {
  startWorker();
  const events = new QueueEvents(QUEUE_NAME, { connection: { url: redis.url } });
  await events.waitUntilReady();
  const job = await queue.add('job', { version: 1, target: { kernel: './mine.js' }, job: {} });
  await expect(job.waitUntilFinished(events).finally(() => events.close())).rejects.toThrow(
    /not valid at "target.kernel"/,
  );
  expect(await cliJson(`audit --cut-rate 1,8 --budget 2s --runs 80 --queue ${redis.url}`)).toMatchObject({
    code: 1,
    recommended: 1,
  });
});

test.each(['fuzz', 'worker'])('%s names a Redis that it cannot reach, and not its password', async (command) => {
  const port = await freePort();
  const { code, stderr } = await cli(`${command} --queue redis://:hunter2@127.0.0.1:${port}`);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`cannot reach Redis at redis://127.0.0.1:${port}`)]);
  expect(stderr).not.toContain('hunter2');
});

test('a Redis that goes away ends the search with an error', async () => {
  const own = await startRedis();
  const watcher = new Queue(QUEUE_NAME, { connection: { url: own.url } });
  const search = start(`fuzz --time 10m --queue ${own.url}`);
  children.push(search);
  await until(async () => (await watcher.getWaitingCount()) > 0);
  await watcher.close();
  own.server.kill('SIGKILL');
  expect(await search.ended).toMatchObject({ code: 2, stderr: expect.stringContaining('has stopped answering') });
});
