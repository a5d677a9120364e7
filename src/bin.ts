#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError } from '../models/input-error.ts';
import { EXIT } from './cli/output.ts';
import { createProgram } from './cli/program.ts';

/** Node's own exit code for a crash is 1, which would read as a verdict. */
function crash(error: unknown): never {
  process.stderr.write(`schedspec crashed; this is a bug.\n${error instanceof Error ? error.stack : String(error)}\n`);
  process.exit(EXIT.crashed);
}

process.on('uncaughtException', crash);
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || crash(error));
}

// Every command ends by setting its own code. One that stops short of that has given no verdict.
process.exitCode = EXIT.crashed;
try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  } else if (error instanceof InputError) {
    process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = EXIT.badInput;
  } else {
    crash(error);
  }
}
