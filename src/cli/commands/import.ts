import type { Command } from 'commander';
import type { ImportOptions } from '../../trace/import/import.ts';
import { addPlatformFlags, addWindowFlags } from '../flags.ts';
import { EXIT, finish, type JsonFlag, warn } from '../output.ts';

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description("print a scenario that plays a trace's threads again")
    .argument('<trace>', 'as for inspect')
    .option('--cpu <n>', 'the CPU to import (default: the busiest)')
    .option('--threads <list>', 'import only these names or pids, from every CPU unless --cpu is given')
    .option('--out <file>', 'write the scenario here, and print nothing')
    .option('--json', 'changes nothing: the scenario is JSON');
  addPlatformFlags(addWindowFlags(command), 'the cut-rate to write into the scenario').action(
    async (file: string, { json, out, ...options }: ImportOptions & JsonFlag & { out?: string }) => {
      const [{ importTrace }, { refuseOverwrite, writeJson }] = await Promise.all([
        import('../../trace/import/import.ts'),
        import('../../io/files.ts'),
      ]);
      refuseOverwrite(out, [file]);
      const { scenario, warnings } = await importTrace(file, options);
      warnings.forEach(warn);
      if (out !== undefined) writeJson(out, scenario);
      if (out === undefined || json) finish({ json: true }, scenario, () => '');
      else process.exitCode = EXIT.ok;
    },
  );
}
