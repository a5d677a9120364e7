import type * as BullMq from 'bullmq';
import { InputError } from '../../models/input-error.ts';

export const QUEUE_NAME = 'schedspec-fuzz';
const CONNECT_TIMEOUT_MS = 5_000;

export interface Redis {
  readonly bullmq: typeof BullMq;
  readonly connection: BullMq.RedisOptions;
  /** The URL without its password. */
  readonly label: string;
}

/** Loads BullMQ and tries the server once. Left alone, BullMQ would retry for ever in silence. */
export async function reachRedis(url: string): Promise<Redis> {
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (parsed === null || !['redis:', 'rediss:'].includes(parsed.protocol) || parsed.hostname === '') {
    throw new InputError('--queue: must be a URL such as redis://HOST:6379');
  }
  const label = `${parsed.protocol}//${parsed.host}`;
  const bullmq = await import('bullmq').catch(() => {
    throw new InputError('--queue: it needs the package bullmq. Run "npm install bullmq@5"');
  });
  const once = {
    url,
    connectTimeout: CONNECT_TIMEOUT_MS,
    commandTimeout: CONNECT_TIMEOUT_MS,
    retryStrategy: () => null,
  };
  const probe = new bullmq.Queue(QUEUE_NAME, { connection: once });
  let cause: Error | undefined;
  probe.on('error', (error) => (cause ??= error));
  try {
    await probe.waitUntilReady();
  } catch (error) {
    const { message, code } = (cause ?? error) as NodeJS.ErrnoException;
    throw new InputError(`--queue: cannot reach Redis at ${label}: ${message || code}`);
  } finally {
    await probe.close().catch(() => undefined);
  }
  return { bullmq, connection: { url }, label };
}
