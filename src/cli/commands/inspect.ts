import type { Command } from 'commander';
import type { WindowOptions } from '../../trace/window.ts';
import { addJsonFlag, addWindowFlags } from '../flags.ts';
import { finish, type JsonFlag, warn } from '../output.ts';

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('CPU time, wake-up latency and the longest wait of each thread in a trace')
    .argument('<trace>', 'ftrace, trace-cmd, perf or systrace text; - for standard input')
    .option('--top <n>', 'how many threads the table lists', '20');
  addJsonFlag(addWindowFlags(command)).action(
    async (file: string, { json, top, ...options }: WindowOptions & JsonFlag & { top: string }) => {
      const [{ inspect }, { inspectText, parseTop }] = await Promise.all([
        import('../../trace/inspect.ts'),
        import('../../trace/inspect-text.ts'),
      ]);
      const rows = parseTop(top);
      const result = await inspect(file, options);
      result.warnings.forEach(warn);
      finish({ json }, result, () => inspectText(result, rows));
    },
  );
}
