import type { Command } from 'commander';
import type { InitOptions } from '../../check/init.ts';
import { addJsonFlag } from '../flags.ts';
import { finish, type JsonFlag } from '../output.ts';

export function addInitCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a config for check')
    .argument('[config]', 'where to write it (default: schedspec.config.json)')
    .option('--force', 'replace a file that is there');
  addJsonFlag(command).action(async (file: string | undefined, { json, force }: InitOptions & JsonFlag) => {
    const [{ init }, { printable }] = await Promise.all([
      import('../../check/init.ts'),
      import('../../report/text.ts'),
    ]);
    const result = init(file, { force });
    finish({ json }, result, () =>
      printable(`Wrote ${result.file}. Set your cut-rate, budget and envelope in it, and run "schedspec check".`),
    );
  });
}
