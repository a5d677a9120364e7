import { z } from 'zod';
import { InputError } from '../../models/input-error.ts';
import { formatNs } from '../../models/time.ts';
import { duration } from '../json/values.ts';
import type { Duration } from '../options/platform-options.ts';

/** A part of a trace, in time since its first event. */
export interface WindowOptions {
  readonly from?: Duration;
  readonly to?: Duration;
}

export interface TraceWindow {
  readonly fromNs: number;
  readonly toNs: number;
}

const isZero = (value: unknown): boolean => /^\s*0+(\.0*)?\s*[a-z]*\s*$/.test(String(value));

export const windowShape = {
  from: z.preprocess((value) => (isZero(value) ? undefined : value), duration.optional()),
  to: duration.optional(),
};

export function windowOf({
  from = 0,
  to = Infinity,
}: {
  from?: number | undefined;
  to?: number | undefined;
}): TraceWindow {
  if (to <= from) throw new InputError('--to must be later than --from');
  return { fromNs: from, toNs: to };
}

export function checkWindow({ fromNs }: TraceWindow, durationNs: number, file: string): void {
  if (fromNs <= durationNs) return;
  throw new InputError(`--from counts from the first event, and the trace lasts only ${formatNs(durationNs)}`, {
    file,
  });
}
