import { Command } from 'commander';

/** A command's file holds its flags, and imports its work only when it runs, so that `--help` starts fast. */
export function createProgram(): Command {
  const program = new Command('schedspec')
    .description("An executable specification of Linux's CFS, of MCFS and of a real-time API for apps in a JVM")
    .exitOverride();
  return program;
}
