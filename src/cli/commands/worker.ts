import type { Command } from 'commander';
import type { WorkerOptions } from '../../fuzz/queue-worker.ts';
import { withControl } from '../control.ts';
import { addJsonFlag } from '../flags.ts';
import { finish, type JsonFlag } from '../output.ts';

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('run the jobs of "fuzz --queue" and "audit --queue", until interrupted')
    .requiredOption('--queue <url>', 'the Redis server, such as redis://HOST:6379')
    .option('--workers <n>', 'threads (default: one for each core)');
  addJsonFlag(command).action(async ({ json, ...options }: WorkerOptions & JsonFlag) => {
    const { serveQueue } = await import('../../fuzz/queue-worker.ts');
    const { printable } = await import('../../report/text.ts');
    const jobs = await withControl(({ signal }) =>
      serveQueue(options, signal, (message) => process.stderr.write(`${printable(message)}\n`)),
    );
    finish({ json }, { jobs }, () => `${jobs} jobs done`);
  });
}
