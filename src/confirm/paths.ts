import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A file of the package's `kernel/` folder, which lies one level further up from `dist/` than from the sources. */
export function shippedFile(name: string): string {
  const fromSources = fileURLToPath(new URL(`../../kernel/${name}`, import.meta.url));
  return existsSync(fromSources) ? fromSources : fileURLToPath(new URL(`../../../kernel/${name}`, import.meta.url));
}

export function cacheDirectory(chosen?: string, environment: NodeJS.ProcessEnv = process.env): string {
  const own = chosen ?? environment['SCHEDSPEC_CACHE_DIR'];
  if (own) return resolve(own);
  const base = environment['XDG_CACHE_HOME'];
  return join(base && isAbsolute(base) ? base : join(homedir(), '.cache'), 'schedspec');
}
