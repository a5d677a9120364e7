import type { Command } from 'commander';
import type { FuzzOptions } from '../../fuzz/fuzz.ts';
import { withControl } from '../control.ts';
import { addEnvelopeFlags, addJsonFlag, addPlatformFlags, addPluginFlag, addSearchFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

export function addFuzzCommand(program: Command): void {
  const command = program
    .command('fuzz')
    .description("search an envelope of workloads for the victim's longest wait")
    .option('--budget <time>', 'exit with 1 if a wait passes this')
    .option('--strategy <name>', 'guided (the default) or blind');
  addJsonFlag(addSearchFlags(addEnvelopeFlags(addPlatformFlags(addPluginFlag(command))), '10000'));
  command.action(async ({ json, ...options }: FuzzOptions & JsonFlag) => {
    const result = await withControl(async (control) => (await import('../../fuzz/fuzz.ts')).fuzz(options, control));
    const { fuzzText } = await import('../../fuzz/text.ts');
    result.warnings.forEach(warn);
    const isCutShort = result.interrupted && (result.budgetUs !== null || result.worst === null);
    finish(
      { json },
      result,
      () => fuzzText(result),
      !result.ok ? EXIT.violated : isCutShort ? EXIT.undecided : EXIT.ok,
    );
  });
}
