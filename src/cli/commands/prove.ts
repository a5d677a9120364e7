import type { Command } from 'commander';
import type { ProveOptions } from '../../prove/prove.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, showProgress, warn } from '../output.ts';

export function addProveCommand(program: Command): void {
  const command = program
    .command('prove')
    .description('prove lemmas about the running code with Z3, and search every interleaving of a few tasks')
    .option('--only <list>', 'the obligations to try')
    .option('--fault <name>', 'seed a fault, which an obligation should refute')
    .option('--timeout <time>', 'for each question to the solver (default: 30s)');
  addJsonFlag(addPlatformFlags(command)).action(async ({ json, ...options }: ProveOptions & JsonFlag) => {
    const { prove } = await import('../../prove/prove.ts');
    const { proveText } = await import('../../prove/text.ts');
    const result = await prove(options, showProgress);
    showProgress('');
    result.warnings.forEach(warn);
    const isRefuted = result.obligations.some(({ status }) => status === 'refuted');
    finish({ json }, result, () => proveText(result), result.ok ? EXIT.ok : isRefuted ? EXIT.violated : EXIT.undecided);
  });
}
