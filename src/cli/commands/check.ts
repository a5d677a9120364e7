import type { Command } from 'commander';
import type { CheckOptions } from '../../check/check.ts';
import type { SummaryFlags } from '../../summary/write.ts';
import { withControl } from '../control.ts';
import { addJsonFlag, addPlatformFlags, addPluginFlag, addSummaryFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

type Flags = CheckOptions & JsonFlag & SummaryFlags;

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description('the gate for CI: verify, prove and audit, as the config sets them')
    .argument('[config]', 'the config (default: schedspec.config.json)')
    .option('--budget <time>', 'the longest wait that is acceptable')
    .option('--seed <n>', 'for the generated workloads and the search')
    .option('--workers <n>', 'threads for the search (default: one for each core)');
  addJsonFlag(addSummaryFlags(addPlatformFlags(addPluginFlag(command))));
  command.action(async (file: string | undefined, { json, junit, markdown, ...options }: Flags) => {
    const [{ checkOutputs }, { CONFIG_FILE }] = await Promise.all([
      import('../../io/files.ts'),
      import('../../check/config.ts'),
    ]);
    checkOutputs([junit, markdown], [file ?? CONFIG_FILE, options.hardware, options.kernel, options.plugin]);
    const result = await withControl(async (control) =>
      (await import('../../check/check.ts')).check(file, options, control),
    );
    const [{ checkText }, { checkSummary }, { writeSummaries }] = await Promise.all([
      import('../../check/text.ts'),
      import('../../summary/sections.ts'),
      import('../../summary/write.ts'),
    ]);
    result.warnings.forEach(warn);
    finish({ json }, result, () => checkText(result), EXIT[result.outcome]);
    await writeSummaries(checkSummary(result), { junit, markdown });
  });
}
