import type { Command } from 'commander';
import type { PlatformOptions } from '../../options/platform-options.ts';
import { addJsonFlag, addPlatformFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

const EXIT_CODES = { admitted: EXIT.ok, refused: EXIT.violated, undecided: EXIT.undecided };

export function addAdmitCommand(program: Command): void {
  const command = program
    .command('admit')
    .description('say whether each real-time app of a scenario fits, by response-time analysis')
    .argument('<file>', 'a scenario whose tasks request a priority with a period and a cost');
  addJsonFlag(addPlatformFlags(command)).action(
    async (file: string, { json, ...options }: PlatformOptions & JsonFlag) => {
      const [{ admit }, { admissionText }] = await Promise.all([
        import('../../admission/admit.ts'),
        import('../../admission/text.ts'),
      ]);
      const result = await admit(file, options);
      result.warnings.forEach(warn);
      finish({ json }, result, () => admissionText(result), EXIT_CODES[result.verdict]);
    },
  );
}
