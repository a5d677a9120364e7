import type { Command } from 'commander';
import type { ConformOptions } from '../../conform/conform.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

const EXIT_CODES = { agrees: EXIT.ok, diverged: EXIT.violated, undetermined: EXIT.undecided };

export function addConformCommand(program: Command): void {
  const command = program
    .command('conform')
    .description("replay a real kernel's trace through the model, and check every vruntime, pick and preemption")
    .argument('<scenario>', "gives the kernel's settings, and the threads' policies and groups")
    .argument('<trace>', 'ftrace text from one CPU')
    .option('--start <file>', 'the state just before the trace; without it, state is learned on the way');
  addJsonFlag(addPlatformFlags(command)).action(
    async (scenario: string, trace: string, { json, ...options }: ConformOptions & JsonFlag) => {
      const [{ conform }, { conformText }] = await Promise.all([
        import('../../conform/conform.ts'),
        import('../../conform/text.ts'),
      ]);
      const result = await conform(scenario, trace, options);
      result.warnings.forEach(warn);
      finish({ json }, result, () => conformText(result), EXIT_CODES[result.verdict]);
    },
  );
}
