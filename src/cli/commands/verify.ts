import type { Command } from 'commander';
import type { VerifyOptions } from '../../verify/verify.ts';
import { addJsonFlag, addPlatformFlags, addPluginFlag } from '../flags.ts';
import { EXIT, finish, type JsonFlag, showProgress, warn } from '../output.ts';

type Flags = VerifyOptions & JsonFlag & { readonly listFaults?: boolean };

export function addVerifyCommand(program: Command): void {
  const command = program
    .command('verify')
    .description('try the properties on generated workloads, kernels, tunables and hardware')
    .option('--runs <n>', 'generated scenarios for each property (default: 300)')
    .option('--seed <n>', 'the same seed gives the same scenarios (default: 1)')
    .option('--only <list>', 'the properties to try')
    .option('--fault <name>', 'seed a fault, which a property should catch')
    .option('--list-faults', 'list the seeded faults');
  addJsonFlag(addPlatformFlags(addPluginFlag(command))).action(
    async ({ json, listFaults: onlyList, ...options }: Flags) => {
      const { verify, listFaults } = await import('../../verify/verify.ts');
      if (onlyList) {
        const { table } = await import('../../report/text.ts');
        const faults = listFaults();
        const rows = faults.map(({ name, breaks, description }) => [name, breaks, description]);
        return finish({ json }, { faults }, () => table(['fault', 'breaks', 'what is wrong'], rows));
      }
      const { verifyText } = await import('../../verify/text.ts');
      const result = await verify(options, showProgress);
      showProgress('');
      result.warnings.forEach(warn);
      finish({ json }, result, () => verifyText(result), result.ok ? EXIT.ok : EXIT.violated);
    },
  );
}
