import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import writeFileAtomic from 'write-file-atomic';
import { InputError } from '../../models/input-error.ts';
import { decodeText } from './encoding.ts';

export const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** Turns a failed system call on a user's path into an error that names the path. Anything else is a bug, and stays one. */
export function fileError(error: unknown, file: string, action: 'read' | 'write'): unknown {
  const { errno } = error as NodeJS.ErrnoException;
  const cause = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return cause === undefined ? error : new InputError(`cannot ${action} it: ${cause}`, { file });
}

export function readText(file: string): string {
  try {
    if (statSync(file).size > MAX_FILE_BYTES) {
      throw new InputError(`the file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`, { file });
    }
    return decodeText(readFileSync(file), file);
  } catch (error) {
    throw fileError(error, file, 'read');
  }
}

/** Goes by the file itself, so that another path or a link to it counts too. */
export function refuseOverwrite(output: string | undefined, inputs: readonly string[]): void {
  const identity = (file: string): string | undefined => {
    const stats = existsSync(file) ? statSync(file, { bigint: true }) : undefined;
    return stats && `${stats.dev}:${stats.ino}`;
  };
  const target = output === undefined ? undefined : identity(output);
  if (target !== undefined && inputs.some((input) => identity(input) === target))
    throw new InputError('the output would replace this input; give it another name', { file: output ?? '' });
}

export function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError(error, folder, 'write');
  }
}

/** The file appears whole or not at all. */
export function writeWhole(file: string, content: string | Buffer): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileAtomic.sync(file, content);
  } catch (error) {
    throw fileError(error, file, 'write');
  }
}

export function writeJson(file: string, value: unknown): void {
  writeWhole(file, `${JSON.stringify(value, null, 2)}\n`);
}
