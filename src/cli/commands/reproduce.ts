import { join } from 'node:path';
import type { Command } from 'commander';
import type { ReproduceOptions } from '../../reproduce/reproduce.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { finish, type JsonFlag, showProgress, warn } from '../output.ts';

/** This takes minutes, so a log gets a line too, at each tenth. */
function reportProgress(done: number, total: number): void {
  const message = `reproducing: ${done} of ${total} runs`;
  if (process.stderr.isTTY) showProgress(done === total ? '' : message);
  else if ((10 * done) % total < 10) process.stderr.write(`${message}\n`);
}

export function addReproduceCommand(program: Command): void {
  const command = program
    .command('reproduce')
    .description("run the paper's experiments, and judge its claims")
    .option('--out <dir>', 'where to write index.html and the data files', 'reports/paper')
    .option('--quick', 'fewer loads and seeds, and shorter runs')
    .option('--duration <time>', 'the length of every run, such as 239s for the whole song')
    .option('--seed <n>', 'the first seed (default: 1)')
    .option('--seeds <n>', 'how many seeds (default: 3, or 2 with --quick)')
    .option('--workers <n>', 'threads to run on (default: one for each core)');
  addJsonFlag(addPlatformFlags(command, "MCFS's cut-rate (default: 16)")).action(
    async ({ json, ...options }: ReproduceOptions & JsonFlag & { out: string }) => {
      const [{ reproduce }, { reproduceText }] = await Promise.all([
        import('../../reproduce/reproduce.ts'),
        import('../../reproduce/text.ts'),
      ]);
      const result = await reproduce(options, reportProgress);
      result.warnings.forEach(warn);
      finish({ json }, result, () => reproduceText(result, join(options.out, 'index.html')));
    },
  );
}
