import type { Command } from 'commander';
import type { CalibrateOptions } from '../../trace/calibrate/calibrate.ts';
import { addJsonFlag } from '../flags.ts';
import { finish, type JsonFlag, warn } from '../output.ts';

export function addCalibrateCommand(program: Command): void {
  const command = program
    .command('calibrate')
    .description("print a hardware profile, measured from a machine's traces or cyclictest output")
    .argument('<files...>', 'traces and cyclictest output of one machine')
    .option('--extends <profile>', 'supplies what cannot be learned: ideal (the default), nexus-one or qemu')
    .option('--hackbench-loops <n>', "hackbench's --loops, if it ran in a trace (default: 100)")
    .option('--unit <us|ns>', "the unit of cyclictest's figures, where its output does not show it")
    .option('--out <file>', 'write the profile here, and print a table of it');
  addJsonFlag(command).action(
    async (files: string[], { json, out, ...options }: CalibrateOptions & JsonFlag & { out?: string }) => {
      const [{ calibrate }, { calibrationText, unlearnedText }, { refuseOverwrite, writeJson }] = await Promise.all([
        import('../../trace/calibrate/calibrate.ts'),
        import('../../trace/calibrate/text.ts'),
        import('../../io/files.ts'),
      ]);
      refuseOverwrite(out, files);
      const result = await calibrate(files, options);
      [...result.warnings, unlearnedText(result)].forEach(warn);
      if (out !== undefined) writeJson(out, result.profile);
      finish({ json: json || out === undefined }, result.profile, () => calibrationText(result));
    },
  );
}
