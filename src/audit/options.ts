import type { z } from 'zod';
import { duration, listOf, objectOf, type Schema, text } from '../json/values.ts';
import { type EnvelopeOptions, envelopeShape, rangeOf } from '../options/envelope-options.ts';
import { type Duration, type PlatformOptions, platformShape } from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import { type SearchOptions, searchShape } from '../options/search-options.ts';
import type { ScenarioSource } from '../scenario/load.ts';
import { cutRate } from '../scenario/settings.ts';

/** `runs` is for each cut-rate, and `time` is for all of them together. */
export interface AuditOptions extends Omit<PlatformOptions, 'cutRate'>, PluginOptions, EnvelopeOptions, SearchOptions {
  /** The longest wait that is acceptable. */
  readonly budget: Duration;
  /** One or several, as in `4`, `[1, 2, 4]` or `"1..8,16"`. */
  readonly cutRate?: number | string | readonly (number | string)[];
  /** A workload of your own, to audit in place of an envelope. */
  readonly scenario?: ScenarioSource;
  /** The scenario's tasks whose waits count. By default all. */
  readonly victim?: string | readonly string[];
  /** How long to simulate the scenario. */
  readonly duration?: Duration;
}

const MAX_CUT_RATES = 1_024;

/** Distinct and rising. */
export const cutRates: Schema<number[]> = listOf(rangeOf(cutRate))
  .refine((ranges) => ranges.length > 0, { error: 'must name a cut-rate' })
  .refine((ranges) => ranges.reduce((count, [least, most]) => count + most - least + 1, 0) <= MAX_CUT_RATES, {
    error: `names more than the limit of ${MAX_CUT_RATES} cut-rates`,
  })
  .transform((ranges) => {
    const all = ranges.flatMap(([least, most]) =>
      Array.from({ length: most - least + 1 }, (_, index) => least + index),
    );
    return [...new Set(all)].sort((a, b) => a - b);
  });

export const auditShape = {
  budget: duration,
  ...envelopeShape,
  victim: listOf(text).optional(),
  duration: duration.optional(),
  ...searchShape,
};

export const auditSchema = objectOf({ ...platformShape, ...pluginShape, ...auditShape, cutRate: cutRates.optional() });
export type ParsedAudit = z.output<typeof auditSchema>;
