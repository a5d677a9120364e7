import type { Command } from 'commander';
import type { RunOptions } from '../../run/run.ts';
import { addJsonFlag, addPlatformFlags, addPluginFlag } from '../flags.ts';
import { EXIT, finish, type JsonFlag, showProgress, warn } from '../output.ts';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('simulate a scenario, with the properties watching')
    .argument('<file>', 'an rt-app workload, or - for the standard input')
    .option('--duration <time>', 'how long to simulate, such as 5s')
    .option('--no-check', 'leave the properties off, for speed')
    .option('--trace <file>', 'write the run as ftrace text, for Perfetto, inspect or conform')
    .option('--report <file>', 'write an HTML page with a timeline of the run')
    .option('--seed <n>', "for the hardware's random delays")
    .option('--fault <name>', 'run with a seeded fault');
  addJsonFlag(addPlatformFlags(addPluginFlag(command))).action(
    async (file: string, { json, ...options }: RunOptions & JsonFlag) => {
      const [{ runWithHooks }, { runText }, { replayLine }, { tuneForOneLongRun }] = await Promise.all([
        import('../../run/run.ts'),
        import('../../run/text.ts'),
        import('../../options/replay-line.ts'),
        import('../long-run.ts'),
      ]);
      const hooks = { onStart: tuneForOneLongRun, onProgress: showProgress };
      const result = await runWithHooks(file, options, hooks).finally(() => showProgress(''));
      result.warnings.forEach(warn);
      const text = (): string =>
        runText(
          result,
          replayLine(['run', file], { ...options, check: undefined, trace: undefined, report: undefined }),
        );
      finish({ json }, result, text, result.violations.length > 0 ? EXIT.violated : EXIT.ok);
    },
  );
}
