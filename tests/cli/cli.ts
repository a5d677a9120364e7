import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { ROOT } from '../helpers.ts';

export const BIN = join(ROOT, 'dist/src/bin.js');

/** Starts the built command. `ended` gives its exit code and output. */
export function start(words, cwd = ROOT) {
  const child = spawn(process.execPath, [BIN, ...(typeof words === 'string' ? words.split(' ') : words)], { cwd });
  const ended = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]).then(
    ([[code], stdout, stderr]) => ({ code, stdout, stderr }),
  );
  return { child, ended };
}

export const cli = (words, cwd = ROOT) => start(words, cwd).ended;

export async function cliJson(words, cwd = ROOT) {
  const { code, stdout, stderr } = await cli(
    [...(typeof words === 'string' ? words.split(' ') : words), '--json'],
    cwd,
  );
  if (stdout === '') throw new Error(`exit ${code}: ${stderr}`);
  return { code, ...JSON.parse(stdout) };
}

/** The test's own time limit ends a wait that never does. */
export async function until(condition) {
  while (!(await condition())) await setTimeout(20);
}
