import { InputError } from '../../models/input-error.ts';
import { duration, integer, text } from '../json/values.ts';
import { seed } from '../scenario/settings.ts';
import type { Duration } from './platform-options.ts';

export const DEFAULT_SEED = 1;

export interface SearchOptions {
  /** How many candidates to try. The same seed and runs give the same result, whatever the workers. */
  readonly runs?: number;
  /** How long to search, in place of `runs`. */
  readonly time?: Duration;
  readonly seed?: number;
  /** Threads. By default one for each core. */
  readonly workers?: number;
  /** How many jobs are under way at once. More workers than this stand idle. It changes the search. */
  readonly chains?: number;
  /** The URL of a Redis server, from which `schedspec worker` takes the jobs. */
  readonly queue?: string;
  /** A folder in which to keep the corpus, and from which to resume. */
  readonly corpus?: string;
  /** A folder to write the witnesses and their regression tests to. */
  readonly out?: string;
}

/** For long work. */
export interface Control {
  /** Ends the work early, with the result so far. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (message: string) => void;
  /** For a warning that cannot wait for the result. */
  readonly onWarning?: (message: string) => void;
}

export const workers = integer(1, 256);

export const searchShape = {
  runs: integer(1, 10_000_000_000).optional(),
  time: duration.optional(),
  seed: seed.optional(),
  workers: workers.optional(),
  chains: integer(1, 4_096).optional(),
  queue: text.optional(),
  corpus: text.optional(),
  out: text.optional(),
};

export function checkEffort<T extends { readonly runs?: number; readonly time?: number }>(parsed: T): T {
  if (parsed.runs !== undefined && parsed.time !== undefined)
    throw new InputError('--runs and --time: give one or the other');
  return parsed;
}
