import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAdmitCommand } from './commands/admit.ts';
import { addAuditCommand } from './commands/audit.ts';
import { addCalibrateCommand } from './commands/calibrate.ts';
import { addCheckCommand } from './commands/check.ts';
import { addConfirmCommand } from './commands/confirm.ts';
import { addConformCommand } from './commands/conform.ts';
import { addDependenciesCommand } from './commands/dependencies.ts';
import { addFuzzCommand } from './commands/fuzz.ts';
import { addImportCommand } from './commands/import.ts';
import { addInitCommand } from './commands/init.ts';
import { addInspectCommand } from './commands/inspect.ts';
import { addProveCommand } from './commands/prove.ts';
import { addReproduceCommand } from './commands/reproduce.ts';
import { addRunCommand } from './commands/run.ts';
import { addVerifyCommand } from './commands/verify.ts';
import { addWorkerCommand } from './commands/worker.ts';

/** By the package's own name, which is right both in the sources and in the build. */
function packageVersion(): string {
  return (createRequire(import.meta.url)('schedspec/package.json') as { version: string }).version;
}

/** A command's file holds its flags, and imports its work only when it runs, so that `--help` starts fast. */
export function createProgram(): Command {
  const program = new Command('schedspec')
    .description("An executable specification of Linux's CFS, of MCFS and of a real-time API for apps in a JVM")
    .version(packageVersion())
    .exitOverride();
  addCheckCommand(program);
  addInitCommand(program);
  addRunCommand(program);
  addVerifyCommand(program);
  addProveCommand(program);
  addFuzzCommand(program);
  addAuditCommand(program);
  addWorkerCommand(program);
  addInspectCommand(program);
  addImportCommand(program);
  addCalibrateCommand(program);
  addConformCommand(program);
  addConfirmCommand(program);
  addAdmitCommand(program);
  addDependenciesCommand(program);
  addReproduceCommand(program);
  return program;
}
