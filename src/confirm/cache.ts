import { createHash } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, mkdirSync, mkdtempSync, openSync } from 'node:fs';
import { readdirSync, renameSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../io/files.ts';

/** A cached file is named after what it was made from, so a changed recipe never finds a stale one. */
export function cacheEntry(cache: string, kind: string, recipe: readonly string[]): string {
  return join(cache, `${kind}-${createHash('sha256').update(recipe.join('\n')).digest('hex').slice(0, 16)}`);
}

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

const WORKSHOP_PREFIX = `unfinished-${hostname().replace(/\W/g, '_')}-`;

/** An interrupted kernel build leaves more than a gigabyte behind. */
function sweepAbandoned(cache: string): void {
  for (const name of readdirSync(cache).filter((entry) => entry.startsWith(WORKSHOP_PREFIX))) {
    const owner = Number.parseInt(name.slice(WORKSHOP_PREFIX.length), 10);
    if (owner > 0 && !isAlive(owner)) rmSync(join(cache, name), { recursive: true, force: true });
  }
}

function openWorkshop(entry: string): string {
  const cache = dirname(entry);
  try {
    mkdirSync(cache, { recursive: true });
    sweepAbandoned(cache);
    return mkdtempSync(join(cache, `${WORKSHOP_PREFIX}${process.pid}-${basename(entry)}-`));
  } catch (error) {
    throw fileError(error, cache, 'write');
  }
}

/** `make` works in a folder of its own and returns its product, which gets the entry's name only when it is whole. */
export async function cached(entry: string, make: (workshop: string) => Promise<string>): Promise<string> {
  if (existsSync(entry)) return entry;
  const workshop = openWorkshop(entry);
  try {
    const product = await make(workshop);
    const descriptor = openSync(product, 'r');
    fsyncSync(descriptor);
    closeSync(descriptor);
    renameSync(product, entry);
    return entry;
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
}
