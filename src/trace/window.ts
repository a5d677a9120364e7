import { InputError } from '../../models/input-error.ts';
import { formatNs } from '../../models/time.ts';

/** A part of a trace, in time since its first event. */
export interface TraceWindow {
  readonly fromNs?: number;
  readonly toNs?: number;
}

export function checkWindow({ fromNs = 0, toNs = Infinity }: TraceWindow, durationNs: number, file: string): void {
  if (toNs <= fromNs) throw new InputError('--to must be later than --from');
  if (fromNs > durationNs) {
    throw new InputError(`--from counts from the first event, and the trace lasts only ${formatNs(durationNs)}`, {
      file,
    });
  }
}
