import { z } from 'zod';
import { MS, SECOND, US } from '../../models/time.ts';
import { hint } from './suggest.ts';

/** Schemas for single values. Each takes the loose forms that people type, and says what it wanted when it fails. */
export type Schema<T> = z.ZodType<T, unknown>;

export function show(value: unknown): string {
  if (value === undefined) return 'nothing';
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? typeof value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

const wanted = (what: string): { error: (issue: { input?: unknown }) => string } => ({
  error: ({ input }) => `must be ${what}, not ${show(input)}`,
});

const NUMERAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const unquote = (value: unknown): unknown =>
  typeof value === 'string' && NUMERAL.test(value.trim()) ? Number(value) : value;

export function integer(least: number, most: number): Schema<number> {
  const message = wanted(`a whole number from ${least} to ${most}`);
  return z.preprocess(unquote, z.int(message).min(least, message).max(most, message));
}

export function decimal(least: number, most: number): Schema<number> {
  const message = wanted(`a number from ${least} to ${most}`);
  return z.preprocess(unquote, z.number(message).min(least, message).max(most, message));
}

export const flag: Schema<boolean> = z.preprocess(
  (value) => (/^(true|1)$/i.test(String(value)) ? true : /^(false|0)$/i.test(String(value)) ? false : value),
  z.boolean(wanted('true or false')),
);

/** A name. One that looks like a number may be written as one. */
export const text: Schema<string> = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z.string(wanted('text')),
);

/** One of some words, in any case. */
export function oneOf<const T extends string>(
  words: readonly T[],
  aliases: Readonly<Record<string, T>> = {},
): Schema<T> {
  const spellings = new Map([...words.map((word) => [word.toLowerCase(), word] as const), ...Object.entries(aliases)]);
  const isWord = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
  return z.preprocess(
    (value) => (isWord(value) ? (spellings.get(String(value).trim().toLowerCase()) ?? value) : value),
    z.enum(words, {
      error: ({ input }) => `${show(input)} is not known. ${hint(isWord(input) ? String(input) : '', words)}`,
    }),
  );
}

/** A list, or one item, or items with commas between them. */
export function listOf<T>(item: Schema<T>): Schema<T[]> {
  const split = (value: unknown): unknown =>
    typeof value === 'string' ? value.split(',').filter((part) => part.trim()) : Array.isArray(value) ? value : [value];
  return z.preprocess(split, z.array(item));
}

/** An object that has no keys but these. */
export function objectOf<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `this key is not known. ${hint(issue.keys[0] ?? '', Object.keys(shape))}`
        : `must be an object, not ${show(issue.input)}`,
  });
}

/** 50 days, so that the sum of two times in nanoseconds is still exact in a double. */
export const MAX_TIME_NS = 50 * 86_400 * SECOND;

const UNITS_NS = new Map(Object.entries({ ns: 1, us: US, µs: US, μs: US, ms: MS, s: SECOND, m: 60 * SECOND, min: 60 * SECOND, h: 3600 * SECOND })); // prettier-ignore

/** A length with its unit, such as `50ms`, as nanoseconds. */
export const duration: Schema<number> = z
  .string(wanted('a time with its unit, such as 100us, 50ms, 5s or 10m'))
  .transform((value, context) => {
    const [, numeral = '', unit = ''] = /^\s*([^\s]*?)\s*([a-zµμ]+)\s*$/.exec(value.slice(0, 80).toLowerCase()) ?? [];
    const lengthNs = NUMERAL.test(numeral) ? Math.round(Number(numeral) * (UNITS_NS.get(unit) ?? NaN)) : NaN;
    if (lengthNs > 0 && lengthNs <= MAX_TIME_NS) return lengthNs;
    const form = Number.isNaN(lengthNs)
      ? 'a time with its unit, such as 100us, 50ms, 5s or 10m'
      : 'from 1 ns to 50 days';
    context.addIssue({ code: 'custom', message: `must be ${form}, not ${show(value)}` });
    return z.NEVER;
  });

/** Microseconds, rt-app's unit. */
export const microseconds: Schema<number> = decimal(0, MAX_TIME_NS / US);

export const usToNs = (timeUs: number): number => Math.round(timeUs * US);
