import { integer } from '../json/values.ts';

/** Of scenarios, configs, profiles and corpora. A file that states none is of version 1. */
export const FORMAT_VERSION = 1;

export const formatVersion = integer(1, 1_000)
  .refine((version) => version <= FORMAT_VERSION, {
    error: `is newer than the format that this schedspec reads (${FORMAT_VERSION}). Upgrade schedspec`,
  })
  .optional();
