import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { delimiter, isAbsolute, resolve } from 'node:path';
import { InputError } from '../../models/input-error.ts';

/** A program on the PATH, or a file if the name is absolute, and the Debian package that brings it. */
export type Requirement = readonly [name: string, debianPackage: string];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function locate(name: string): string | undefined {
  if (isAbsolute(name)) return existsSync(name) ? name : undefined;
  const folders = (process.env['PATH'] ?? '').split(delimiter).filter((folder) => folder !== '');
  return folders.map((folder) => resolve(folder, name)).find(isProgram);
}

export function missingError(missing: readonly Requirement[]): InputError {
  const packages = new Set(missing.map(([, debianPackage]) => debianPackage));
  return new InputError(
    `confirm needs ${missing.map(([name]) => name).join(', ')}, which this machine lacks. On Debian 12:\n` +
      `  sudo apt-get install ${[...packages].join(' ')}`,
  );
}

/** Names everything that is missing at once, so that one `apt-get` line is enough. */
export function requireAll(requirements: readonly Requirement[]): void {
  const missing = requirements.filter(([name]) => locate(name) === undefined);
  if (missing.length > 0) throw missingError(missing);
}

export function pathOf(requirement: Requirement): string {
  const path = locate(requirement[0]);
  if (path === undefined) throw missingError([requirement]);
  return path;
}
