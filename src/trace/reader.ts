import { InputError } from '../../models/input-error.ts';
import { SECOND } from '../../models/time.ts';
import { wholeOf } from './digits.ts';
import { type EventBody, MAX_CPUS, type TraceListener } from './events.ts';
import { forEachLine } from './lines.ts';
import { parseClock, parseMarker, PAYLOAD_PARSERS } from './payloads.ts';

export interface TraceSummary {
  readonly lines: number;
  /** The number of `sched_switch` lines, and of `sched_wakeup` lines. */
  readonly switches: number;
  readonly wakeups: number;
  /** The CPUs that wrote a line, in order. */
  readonly cpuIds: readonly number[];
  /** The first timestamp as the trace prints it, and the time from there to the last. */
  readonly startSeconds: number;
  readonly durationNs: number;
  /** Lines that could not be read, and the numbers of the first of them. */
  readonly damaged: { readonly count: number; readonly lines: readonly number[] };
  /** Places where the kernel says that it dropped events. */
  readonly losses: number;
  /** Lines with an earlier time than the line before them on their CPU. */
  readonly outOfOrder: number;
}

const MAX_DAMAGED_LISTED = 100;
/** A timestamp this far from the first has been garbled. */
const MAX_SPAN_NS = 7 * 24 * 3600 * SECOND;
export const WHAT_TO_ENABLE =
  'record with the events sched:sched_switch, sched:sched_wakeup and sched:sched_waking enabled (on Android: atrace sched)';

/** Everything before an event's fields: `comm-pid (tgid) [cpu] flags time:`, perf's `comm pid/tid [cpu] time:`, or `comm-pid 0d..3 time:`. */
const CONTEXT = new RegExp(
  [
    /[- /](-1|\d{1,10})[ \t]+(?:\([ \d-]+\) *)?/,
    /(?:\[(\d{1,4})\](?: +([A-Za-z.][\w.]{3,7}))?|(\d{1,4})([A-Za-z.][\w.]{3,7}))/,
    /[ \t]+(\d{1,20})(?:[.,](\d{1,9}))?:/,
    // perf may print a period, and puts the event's subsystem before its name.
    /[ \t]+(?:\d+ +)?(\w*)(:?)(?:(\w+):)?[ \t]*/,
  ]
    .map(({ source }) => source)
    .join(''),
);
const LOST = /^CPU:\s*(\d{1,4}) \[(?:LOST (?:\d+ )?EVENTS|(?:\d+ )?EVENTS DROPPED)\]|^#+ CPU (\d{1,4}) buffer started/;
/** Comments, the tools' preambles, and the frames of a stack trace. */
const NO_EVENT = /^\s*(#|$|TRACE:|capturing trace|done$|version = \d|cpus=\d|CPU \d+ is empty|=> |[\da-f]+ .*\(.*\)$)/;

function unlistedEvent(name: string, payload: string): EventBody | undefined {
  if (name === 'PERF_RECORD_LOST') return { kind: 'lost' };
  if (name === 'sched_clock') return parseClock(payload);
  return name === 'tracing_mark_write' ? parseMarker(payload) : undefined;
}

/** Turns lines into events, and keeps the counts. */
export class TraceReader {
  private lines = 0;
  private switches = 0;
  private wakeups = 0;
  private losses = 0;
  private outOfOrder = 0;
  private durationNs = 0;
  private origin: { readonly seconds: number; readonly fractionNs: number } | undefined;
  private readonly lastTimeNs = new Float64Array(MAX_CPUS).fill(-Infinity);
  private readonly damaged = { count: 0, lines: [] as number[] };

  constructor(
    private readonly file: string,
    private readonly listener: TraceListener,
  ) {}

  read(text: string, line: number): void {
    this.lines = line;
    const groups = text[0] === '#' ? null : CONTEXT.exec(text);
    if (groups) this.readEvent(groups, text.slice(groups.index + groups[0].length).trimEnd());
    else this.readOther(text.trimEnd());
  }

  finish(): TraceSummary {
    const { file, lines, switches, wakeups, durationNs, damaged, losses, outOfOrder, origin } = this;
    if (switches === 0 || !origin) {
      const unread = damaged.count > 0 ? ` (${describeDamage(damaged)})` : '';
      throw new InputError(`there is no sched_switch event in it${unread}; ${WHAT_TO_ENABLE}`, { file });
    }
    const cpuIds = [...this.lastTimeNs].flatMap((timeNs, cpu) => (timeNs > -Infinity ? cpu : []));
    const startSeconds = (origin.seconds * SECOND + origin.fractionNs) / SECOND;
    return { lines, switches, wakeups, cpuIds, startSeconds, durationNs, damaged, losses, outOfOrder };
  }

  private readEvent(groups: RegExpExecArray, payload: string): void {
    const name = groups[10] ?? groups[8] ?? '';
    const parse = groups[9] ? PAYLOAD_PARSERS.get(name) : undefined;
    const event = parse ? parse(payload) : unlistedEvent(name, payload);
    if (!event && (parse || (!groups[9] && payload === ''))) return this.noteDamage();
    const cpu = wholeOf(groups[2] ?? groups[4]);
    const timeNs = this.timeOf(wholeOf(groups[6]), groups[7]);
    if (Math.abs(timeNs) > MAX_SPAN_NS) return this.noteDamage();
    if (timeNs < (this.lastTimeNs[cpu] ?? -Infinity)) this.outOfOrder++;
    this.lastTimeNs[cpu] = timeNs;
    if (timeNs > this.durationNs) this.durationNs = timeNs;
    if (!event) return;
    if (event.kind === 'switch') this.switches++;
    else if (event.kind === 'wakeup') this.wakeups++;
    else if (event.kind === 'lost') this.losses++;
    const pid = wholeOf(groups[1]);
    this.listener(event, { line: this.lines, timeNs, cpu, pid, flags: groups[3] ?? groups[5] });
  }

  private timeOf(seconds: number, fraction: string | undefined): number {
    if (fraction === undefined) {
      const reason =
        'the timestamp is a count, not a time; record with `trace_clock` set to local, global, mono or boot';
      throw new InputError(reason, { file: this.file, line: this.lines });
    }
    const fractionNs = wholeOf(fraction) * (fraction.length === 6 ? 1000 : 10 ** (9 - fraction.length));
    this.origin ??= { seconds, fractionNs };
    return (seconds - this.origin.seconds) * SECOND + fractionNs - this.origin.fractionNs;
  }

  private readOther(text: string): void {
    const lost = LOST.exec(text.trimStart());
    if (lost) {
      this.losses++;
      this.notify({ kind: 'lost' }, wholeOf(lost[1] ?? lost[2]));
    } else if (!NO_EVENT.test(text)) {
      this.noteDamage();
    }
  }

  private notify(event: EventBody, cpu: number): void {
    this.listener(event, { line: this.lines, timeNs: this.durationNs, cpu, pid: -1, flags: undefined });
  }

  private noteDamage(): void {
    if (this.damaged.count++ < MAX_DAMAGED_LISTED) this.damaged.lines.push(this.lines);
    this.notify({ kind: 'damaged' }, 0);
  }
}

/** Streams the scheduling events of a trace in any known text form to `listener`, in the order of the file. */
export async function readTrace(file: string, listener: TraceListener): Promise<TraceSummary> {
  const reader = new TraceReader(file, listener);
  await forEachLine(file, (text, line) => reader.read(text, line));
  return reader.finish();
}

function describeDamage({ count, lines }: TraceSummary['damaged']): string {
  const listed = lines.slice(0, 10);
  if (count === 1) return `1 damaged line: line ${listed.join()}`;
  return `${count} damaged lines: lines ${listed.join(', ')}${count > listed.length ? ' and more' : ''}`;
}

/** What a user should know before trusting figures from this trace. */
export function traceWarnings({ damaged, losses, outOfOrder }: TraceSummary): string[] {
  return [
    damaged.count > 0 && `skipped ${describeDamage(damaged)}`,
    losses > 0 && `the kernel lost events in ${losses} place(s); record with a larger buffer`,
    outOfOrder > 0 && `time runs backwards on ${outOfOrder} line(s); the file may be several traces joined`,
  ].filter((warning) => warning !== false);
}
