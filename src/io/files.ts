import { closeSync, existsSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import writeFileAtomic from 'write-file-atomic';
import { InputError } from '../../models/input-error.ts';
import { decodeText } from './encoding.ts';

const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** Turns a failed system call on a user's path into an error that names the path. Anything else is a bug, and stays one. */
export function fileError(error: unknown, file: string, action: 'read' | 'write'): unknown {
  const { errno } = error as NodeJS.ErrnoException;
  const cause = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return cause === undefined ? error : new InputError(`cannot ${action} it: ${cause}`, { file });
}

/** `-` is the standard input. */
export function readText(file: string): string {
  try {
    return decodeText(readBytes(file), file);
  } catch (error) {
    throw fileError(error, file, 'read');
  }
}

/** In pieces, since a pipe does not tell its size. */
function readBytes(file: string): Buffer {
  const descriptor = file === '-' ? 0 : openSync(file, 'r');
  const pieces: Buffer[] = [];
  try {
    for (let size = 0; size <= MAX_FILE_BYTES;) {
      const piece = Buffer.allocUnsafe(2 ** 16);
      const length = readSync(descriptor, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      size += length;
    }
  } finally {
    if (file !== '-') closeSync(descriptor);
  }
  throw new InputError(`the file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`, { file });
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

/** Before long work, so that a bad path does not come to light only at its end. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly unknown[]): void {
  const paths = outputs.filter((output) => output !== undefined);
  for (const [index, file] of paths.entries()) {
    refuseOverwrite(
      file,
      inputs.filter((input) => typeof input === 'string'),
    );
    if (existsSync(file) && statSync(file).isDirectory())
      throw new InputError('cannot write it: it is a folder', { file });
    if (paths.slice(0, index).some((other) => resolve(other) === resolve(file)))
      throw new InputError('two outputs have this name', { file });
  }
}

/** A device or a pipe, such as /dev/stdout. Renaming a file onto one would replace it. */
function isStream(file: string): boolean {
  const stats = existsSync(file) ? statSync(file) : undefined;
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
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
    if (isStream(file)) writeFileSync(file, content);
    else writeFileAtomic.sync(file, content);
  } catch (error) {
    throw fileError(error, file, 'write');
  }
}

export function writeJson(file: string, value: unknown): void {
  writeWhole(file, `${JSON.stringify(value, null, 2)}\n`);
}
