import { Piscina } from 'piscina';
import { expect, test } from 'vitest';
import { stopPool } from '../../src/stop-pool.ts';

const RAISE_FLAG = new URL('../fixtures/raise-flag.js', import.meta.url).href;
const newFlag = () => new Int32Array(new SharedArrayBuffer(4));

test('a result that arrives as its pool stops is dropped, and does not end the process', async () => {
  const pool = new Piscina({ filename: RAISE_FLAG, minThreads: 1, maxThreads: 1, atomics: 'disabled' });
  await pool.run(newFlag());
  const flag = newFlag();
  const late = pool.run(flag).catch((error) => error.message);
  // Blocks this thread until the result has been sent, so that it is unread when the pool stops.
  Atomics.wait(flag, 0, 0, 60_000);
  await stopPool(pool);
  expect(await late).toBe('Terminating worker thread');
});
