import type { Command } from 'commander';
import type { DependenciesOptions } from '../../dependencies/dependencies.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

export function addDependenciesCommand(program: Command): void {
  const command = program
    .command('dependencies')
    .description('find which threads rely on which, from wake-ups and locks')
    .argument('<file>', 'a scenario (.json) or a trace')
    .option('--app <name>', 'list only what this thread depends on')
    .option('--declared <list>', 'what that thread declares; exit 1 if it depends on more')
    .option('--duration <time>', 'how long to simulate a scenario');
  addJsonFlag(addPlatformFlags(command)).action(
    async (file: string, { json, ...options }: DependenciesOptions & JsonFlag) => {
      const [{ findDependencies }, { dependenciesText }] = await Promise.all([
        import('../../dependencies/dependencies.ts'),
        import('../../dependencies/text.ts'),
      ]);
      const result = await findDependencies(file, options);
      result.warnings.forEach(warn);
      finish({ json }, result, () => dependenciesText(result), result.findings.length > 0 ? EXIT.violated : EXIT.ok);
    },
  );
}
