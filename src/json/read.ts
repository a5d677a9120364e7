import type { z } from 'zod';
import { InputError, type Place } from '../../models/input-error.ts';
import type { JsonEntry, JsonNode } from './parse.ts';
import type { Schema } from './values.ts';

/** The entries of an object, in order. */
export function entriesOf(node: JsonNode, label: string): readonly JsonEntry[] {
  if (node.type !== 'object') throw new InputError(`${label} must be an object in { }`, node.place);
  return node.entries;
}

/** The entries of an object in which a second value for a key would silently replace the first. */
export function distinctEntries(entries: readonly JsonEntry[]): Map<string, JsonEntry> {
  const byKey = new Map<string, JsonEntry>();
  for (const entry of entries) {
    const first = byKey.get(entry.key);
    if (first)
      throw new InputError(`"${entry.key}" is given twice; the first is on line ${first.place.line}`, entry.place);
    byKey.set(entry.key, entry);
  }
  return byKey;
}

export function plainValue(node: JsonNode): unknown {
  if (node.type === 'scalar') return node.value;
  if (node.type === 'array') return node.items.map(plainValue);
  if (node.type === 'absent') throw new InputError('this key has no value', node.place);
  const entries = [...distinctEntries(node.entries).values()];
  // No schema has such a key, and a validator would pass over it.
  const hidden = entries.find(({ key }) => key === '__proto__');
  if (hidden) throw new InputError('"__proto__": this key is not known', hidden.place);
  return Object.fromEntries(entries.map(({ key, value }) => [key, plainValue(value)]));
}

/** The keys that lead to what is wrong. */
export function pathOf(issue: z.core.$ZodIssue): string[] {
  return [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])].map(String);
}

/** A misspelt key also makes the right one go missing, and is the better thing to report. */
export function firstIssue({ issues }: z.ZodError): z.core.$ZodIssue {
  return issues.find(({ code }) => code === 'unrecognized_keys') ?? (issues[0] as z.core.$ZodIssue);
}

export function placeOf(node: JsonNode, [key, ...rest]: readonly string[]): Place {
  if (node.type === 'array' && key !== undefined) return placeOf(node.items[Number(key)] ?? node, rest);
  const entry = node.type === 'object' ? node.entries.find((candidate) => candidate.key === key) : undefined;
  if (entry === undefined) return node.place;
  return rest.length === 0 ? entry.place : placeOf(entry.value, rest);
}

/** Checks a value against its schema. An error names the key and its place. */
export function read<T>(node: JsonNode, schema: Schema<T>, label?: string): T {
  const result = schema.safeParse(plainValue(node));
  if (result.success) return result.data;
  const issue = firstIssue(result.error);
  const path = pathOf(issue);
  const name = [label ?? [], path].flat().join('.');
  throw new InputError(`${name ? `"${name}":` : 'the file'} ${issue.message}`, placeOf(node, path));
}

export function readEntry<T>({ key, value }: JsonEntry, schema: Schema<T>): T {
  return read(value, schema, key);
}
