import type { Piscina } from 'piscina';

/** Ends a pool's threads at once, and drops the work that is under way. */
export async function stopPool<Task, Result>(pool: Piscina<Task, Result>): Promise<void> {
  // A result that is already on its way finds its task gone. Piscina emits that as an error, which would end the process.
  pool.on('error', () => undefined);
  await pool.destroy();
}
