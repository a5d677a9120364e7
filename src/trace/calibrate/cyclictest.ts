import { InputError } from '../../../models/input-error.ts';
import { US } from '../../../models/time.ts';

export type CyclictestUnit = 'us' | 'ns';

/** How late cyclictest's threads resumed, over all of them. */
export interface Lateness {
  readonly minNs: number;
  readonly maxNs: number;
  /** Whether a thread is shown to have run without a real-time priority. */
  readonly hasFairThread: boolean;
}

const SUMMARY =
  /T:\s*\d+ \(\s*\d+\)\s+P:\s*(\d+)\s+I:\d+\s+C:\s*(\d+)\s+Min:\s*(\d+)\s+Act:(\s*\d+)\s+Avg:\s*\d+\s+Max:\s*(\d+)/;
const HISTOGRAM_FOOTER = /^# (?:Min|Max) Latencies:([\s\d]+)$/;
const JSON_FIGURE = /"(?:min|max)":\s*(\d+)/g;
const VERBOSE = /^\s*\d+:\s*\d+:\s*(\d+)\s*$/;
const REAL_TIME_FLAG = /\s(-[a-zA-Z]*p|--prio|--policy[= ](fifo|rr))/;
/** With `--nsecs` the summary's "Act:" column is this wide, and no machine's best case in microseconds is this long. */
const NSECS_WIDTH = 8;
const IMPLAUSIBLE_MIN_US = 1000;

/** Reads cyclictest's summary, histogram, `--json` or `--verbose` output. */
export class CyclictestReader {
  private min = Infinity;
  private max = -Infinity;
  private hasFairThread = false;
  private shownUnit: CyclictestUnit | undefined;

  read(text: string): void {
    const [, priority, cycles, min, actual = '', max] = SUMMARY.exec(text) ?? [];
    if (Number(cycles) > 0) {
      this.note([min, max]);
      this.hasFairThread ||= priority === '0';
      if (actual.length === NSECS_WIDTH && actual.startsWith(' ')) this.shownUnit = 'ns';
    }
    const figures = (HISTOGRAM_FOOTER.exec(text) ?? VERBOSE.exec(text))?.[1];
    if (figures) this.note(figures.trim().split(/\s+/));
    this.note([...text.matchAll(JSON_FIGURE)].map(([, figure]) => figure));
    const command = /"cmdline:?":\s*"([^"]*)"/.exec(text)?.[1];
    if (command !== undefined) this.hasFairThread ||= !REAL_TIME_FLAG.test(command);
    const resolution = /"resolution_in_ns":\s*(\d)/.exec(text)?.[1];
    if (resolution) this.shownUnit = resolution === '0' ? 'us' : 'ns';
  }

  /** Undefined if the file was not cyclictest's. */
  finish(file: string, givenUnit: CyclictestUnit | undefined): Lateness | undefined {
    if (this.max < this.min) return undefined;
    const unit = givenUnit ?? this.shownUnit;
    if (!unit && this.min >= IMPLAUSIBLE_MIN_US) {
      throw new InputError(
        `its smallest latency is ${this.min}, in a unit that it does not show; give --unit us or ns`,
        { file },
      );
    }
    const unitNs = unit === 'ns' ? 1 : US;
    return { minNs: this.min * unitNs, maxNs: this.max * unitNs, hasFairThread: this.hasFairThread };
  }

  private note(figures: readonly (string | undefined)[]): void {
    this.min = Math.min(this.min, ...figures.map(Number));
    this.max = Math.max(this.max, ...figures.map(Number));
  }
}
