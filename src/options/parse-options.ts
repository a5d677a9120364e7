import { InputError } from '../../models/input-error.ts';
import { firstIssue, pathOf } from '../json/read.ts';
import type { Schema } from '../json/values.ts';

export function flagName(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Flags and library options are the same values under the same names, so one schema checks both. */
export function parseOptions<T>(schema: Schema<T>, options: object): T {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const issue = firstIssue(result.error);
  const [option = 'options', ...inner] = pathOf(issue);
  const keys = inner.filter((key) => !/^\d+$/.test(key));
  throw new InputError(`${[flagName(option), ...keys].join(' ')}: ${issue.message}`);
}
