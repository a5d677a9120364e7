export const EXIT = { ok: 0, violated: 1, badInput: 2, undecided: 3, crashed: 70 } as const;

export interface JsonFlag {
  readonly json?: boolean;
}

/** Prints a command's result, as one JSON document or as text for a person, and sets the exit code. */
export function finish(flags: JsonFlag, result: unknown, text: () => string, exitCode: number = EXIT.ok): void {
  process.stdout.write(`${flags.json ? JSON.stringify(result, null, 2) : text()}\n`);
  process.exitCode = exitCode;
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

/** One line that rewrites itself on a terminal and is silent in a log. An empty message clears it. */
export function showProgress(message: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${message.slice(0, (process.stderr.columns || 80) - 1)}`);
}
