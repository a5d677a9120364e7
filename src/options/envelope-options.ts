import { z } from 'zod';
import { DEFAULT_ENVELOPE, type Envelope, type Feature, FEATURES } from '../../properties/envelope.ts';
import { duration, integer, listOf, oneOf, type Schema, show } from '../json/values.ts';
import { nice } from '../scenario/settings.ts';
import type { Duration } from './platform-options.ts';

export const MAX_ENVELOPE_TASKS = 1_000;

export interface EnvelopeOptions {
  /** How many, the victim included. */
  readonly tasks?: number;
  /** The others' nice values, as in `-20..0`. */
  readonly nice?: string | number;
  readonly victimNice?: number;
  readonly minRun?: Duration;
  readonly allow?: readonly Feature[];
}

/** `A..B`, or one value for both ends. */
export function rangeOf(end: Schema<number>): Schema<[least: number, most: number]> {
  return z
    .unknown()
    .transform((value, context): [number, number] => {
      const ends = (typeof value === 'string' ? value.split('..') : [value]).map((part) => end.safeParse(part));
      const [least, most = least] = ends.map(({ data }) => data);
      const problem = ends.find(({ success }) => !success)?.error?.issues[0]?.message;
      if (problem === undefined && ends.length <= 2 && (least as number) <= (most as number))
        return [least as number, most as number];
      context.addIssue({ code: 'custom', message: problem ?? `must be LEAST..MOST, not ${show(value)}` });
      return z.NEVER;
    })
    .meta({ anyOf: [{ type: 'integer' }, { type: 'string', pattern: '^-?\\d+(\\.\\.-?\\d+)?$' }] });
}

export const envelopeShape = {
  tasks: integer(1, MAX_ENVELOPE_TASKS).optional(),
  nice: rangeOf(nice).optional(),
  victimNice: nice.optional(),
  minRun: duration.optional(),
  allow: listOf(oneOf(FEATURES)).optional(),
};

export type ParsedEnvelope = z.output<z.ZodObject<typeof envelopeShape>>;

export function resolveEnvelope(parsed: ParsedEnvelope): Envelope {
  const [leastNice, mostNice] = parsed.nice ?? [DEFAULT_ENVELOPE.leastNice, DEFAULT_ENVELOPE.mostNice];
  return {
    tasks: parsed.tasks ?? DEFAULT_ENVELOPE.tasks,
    leastNice,
    mostNice,
    victimNice: parsed.victimNice ?? DEFAULT_ENVELOPE.victimNice,
    minRunNs: parsed.minRun ?? DEFAULT_ENVELOPE.minRunNs,
    allow: FEATURES.filter((feature) => parsed.allow?.includes(feature)),
  };
}
