import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { firstIssue, pathOf } from '../json/read.ts';
import { objectOf, text } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { workers } from '../options/search-options.ts';
import { stopPool } from '../stop-pool.ts';
import { QUEUE_NAME, reachRedis } from './redis.ts';
import { createPool } from './thread-runner.ts';
import { orderSchema } from './wire.ts';

export interface WorkerOptions {
  readonly queue: string;
  readonly workers?: number;
}

/** A job whose worker has not renewed its lock for this long is given to another. */
const LOCK_MS = 4_000;

/** Takes a search's jobs from Redis until `signal` aborts, and returns how many it ran. */
export async function serveQueue(
  options: WorkerOptions,
  signal: AbortSignal,
  log: (message: string) => void,
): Promise<number> {
  const parsed = parseOptions(objectOf({ queue: text, workers: workers.optional() }), options);
  const { bullmq, connection, label } = await reachRedis(parsed.queue);
  const threads = parsed.workers ?? availableParallelism();
  // Jobs run in threads, so that this one is free to renew their locks.
  const pool = createPool(threads);
  let done = 0;
  const worker = new bullmq.Worker(
    QUEUE_NAME,
    async ({ data }) => {
      const order = orderSchema.safeParse(data);
      if (order.success) return pool.run({ order: order.data });
      const issue = firstIssue(order.error);
      throw new bullmq.UnrecoverableError(`the job is not valid at "${pathOf(issue).join('.')}": ${issue.message}`);
    },
    { connection, concurrency: threads, lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 2, maxStalledCount: 100 },
  );
  worker.on('completed', () => done++);
  worker.on('failed', (_, error) => log(`refused a job: ${error.message}`));
  worker.on('error', (error) => log(`Redis at ${label}: ${error.message}`));
  await worker.waitUntilReady();
  log(`taking jobs from ${label} on ${threads} threads`);
  if (!signal.aborted) await once(signal, 'abort');
  await worker.close(true);
  await stopPool(pool);
  return done;
}
