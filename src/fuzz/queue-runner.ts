import type { EventEmitter } from 'node:events';
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Job as QueuedJob } from 'bullmq';
import { InputError } from '../../models/input-error.ts';
import { QUEUE_NAME, reachRedis } from './redis.ts';
import type { Runner } from './runner.ts';
import { jobResultSchema, orderOf } from './wire.ts';

/** How long the server may be away before the search gives up. */
const OUTAGE_MS = 20_000;
const KEEP_FINISHED = { age: 600, count: 10_000 };

/** Runs jobs on whichever `schedspec worker` takes them. One whose worker dies goes back in the queue. */
export async function queueRunner(url: string, warn: (message: string) => void): Promise<Runner> {
  const { bullmq, connection, label } = await reachRedis(url);
  const queue = new bullmq.Queue(QUEUE_NAME, { connection });
  const events = new bullmq.QueueEvents(QUEUE_NAME, { connection });
  const unfinished = new Set<QueuedJob>();
  const closing = new AbortController();
  // The client reconnects by itself; the watch below decides when that has taken too long.
  for (const emitter of [queue, events] as EventEmitter[]) emitter.setMaxListeners(0).on('error', () => undefined);
  await events.waitUntilReady();
  if ((await queue.getWorkersCount()) === 0)
    warn(`no worker is connected yet. Start "schedspec worker --queue ${label}"`);

  const answersInTime = (): Promise<boolean> =>
    Promise.race([
      queue.isPaused().then(
        () => true,
        () => false,
      ),
      setTimeout(OUTAGE_MS, false, { ref: false }),
    ]);
  let isLost = false;
  const outage = (async (): Promise<never> => {
    while (await answersInTime()) await setTimeout(1_000, undefined, { signal: closing.signal });
    isLost = true;
    throw new InputError(`--queue: Redis at ${label} has stopped answering`);
  })();
  outage.catch(() => undefined);

  return {
    run(target, job) {
      const finish = async (): Promise<unknown> => {
        const options = { jobId: randomUUID(), removeOnComplete: KEEP_FINISHED, removeOnFail: KEEP_FINISHED };
        const queued = await queue.add('job', orderOf(target, job), options);
        unfinished.add(queued);
        return queued.waitUntilFinished(events).finally(() => unfinished.delete(queued));
      };
      const checked = finish().then(
        (result) =>
          jobResultSchema.safeParse(result).data ??
          Promise.reject(new InputError('--queue: a worker sent a result that is not valid')),
        (error: Error) => Promise.reject(new InputError(`--queue: a worker could not run a job: ${error.message}`)),
      );
      return Promise.race([checked, outage]);
    },
    async close() {
      closing.abort();
      if (isLost) {
        for (const client of [queue, events]) (await client.client).disconnect();
        return;
      }
      // One that a worker holds cannot be removed, and expires after it has finished.
      await Promise.allSettled([...unfinished].map((queued) => queued.remove()));
      await Promise.allSettled([queue.close(), events.close()]);
    },
  };
}
