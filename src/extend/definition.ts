import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { InputError } from '../../models/input-error.ts';
import { firstIssue, pathOf } from '../json/read.ts';
import { type Schema, show, text } from '../json/values.ts';

export const MODULE_PATH = /\.[cm]?[jt]s$/;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function callable<T>(): Schema<T> {
  return z.custom<T>((value) => typeof value === 'function', {
    error: ({ input }) => `must be a function, not ${show(input)}`,
  });
}

/** A name goes into flags and lists, so it is one word. */
export function ownName(taken: readonly string[]): Schema<string> {
  return text
    .refine((name) => /^\w[\w.+-]{0,63}$/.test(name), { error: 'must be one word of letters, digits and "._+-"' })
    .refine((name) => !taken.includes(name.toLowerCase()), { error: 'is the name of a built-in one' });
}

export function parseDefinition<T>(what: string, schema: Schema<T>, definition: unknown): T {
  const result = schema.safeParse(definition);
  if (result.success) return result.data;
  const issue = firstIssue(result.error);
  const [key] = pathOf(issue);
  throw new InputError(`the definition of ${what}${key === undefined ? '' : `: "${key}"`} ${issue.message}`);
}

/** Runs a module that the user has named, and takes something from its exports. Any error names the file. */
export async function fromModule<T>(file: string, take: (exports: Record<string, unknown>) => T): Promise<T> {
  if (!existsSync(file)) throw new InputError('cannot read it: no such file or directory', { file });
  try {
    return take((await import(pathToFileURL(file).href)) as Record<string, unknown>);
  } catch (error) {
    throw new InputError(error instanceof InputError ? error.reason : `cannot load it: ${messageOf(error)}`, { file });
  }
}
