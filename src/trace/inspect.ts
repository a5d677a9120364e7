import { toUs } from '../../models/time.ts';
import { objectOf } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { IDLE_PID } from './events.ts';
import { History } from './history.ts';
import type { TraceSummary } from './reader.ts';
import { quantile } from './statistics.ts';
import { nameThreads, queueOf, readTimeline, type Slice, type Thread, type Wait } from './timeline.ts';
import { checkWindow, type WindowOptions, windowOf, windowShape } from './window.ts';

export interface WorstWait {
  /** The line on which it starts, and the time since the first event. */
  readonly line: number;
  readonly startUs: number;
  readonly cause: Wait['cause'];
  readonly cpu: number;
  readonly finished: boolean;
  /** The threads that had its CPU for longest meanwhile. */
  readonly ran: readonly { readonly name: string; readonly pid: number; readonly cpuUs: number }[];
}

export interface ThreadReport {
  readonly pid: number;
  readonly comm: string;
  readonly prio: number;
  readonly cpuUs: number;
  readonly maxWaitUs: number;
  /** From being queued by a wake-up to running. Null for a thread that never did both. */
  readonly wakeupLatency: {
    readonly count: number;
    readonly medianUs: number;
    readonly p99Us: number;
    readonly maxUs: number;
  } | null;
  readonly worstWait: WorstWait | null;
}

export interface Inspection extends Pick<TraceSummary, 'switches' | 'wakeups' | 'lines' | 'damaged' | 'losses'> {
  readonly cpus: number;
  readonly startSeconds: number;
  readonly durationUs: number;
  readonly warnings: readonly string[];
  readonly tasks: Readonly<Record<string, ThreadReport>>;
}

interface Books {
  cpuNs: number;
  maxWaitNs: number;
  readonly latenciesUs: number[];
  worst: (Omit<WorstWait, 'ran'> & { readonly ran: readonly [Thread, number][] }) | undefined;
}

const MAX_RAN_LISTED = 5;

/** A long wait may span thousands of threads, so they are not all sorted. */
function longest(ranNs: ReadonlyMap<Thread, number>): [Thread, number][] {
  const kept: [Thread, number][] = [];
  ranNs.forEach((lengthNs, thread) => {
    const place = kept.findLastIndex((other) => other[1] >= lengthNs) + 1;
    if (place === MAX_RAN_LISTED) return;
    kept.splice(place, 0, [thread, lengthNs]);
    kept.length = Math.min(kept.length, MAX_RAN_LISTED);
  });
  return kept;
}

class Inspector {
  readonly books = new Map<Thread, Books>();
  private readonly history = new History();

  constructor(
    private readonly fromNs: number,
    private readonly toNs: number,
  ) {}

  onRun(thread: Thread, cpu: number, startNs: number): void {
    this.history.begin(thread, cpu, startNs);
  }

  onSlice(slice: Slice): void {
    this.history.add(slice);
    const lengthNs = Math.min(slice.endNs, this.toNs) - Math.max(slice.startNs, this.fromNs);
    if (lengthNs >= 0 && slice.thread.pid !== IDLE_PID) this.booksOf(slice.thread).cpuNs += lengthNs;
  }

  onWait(thread: Thread, wait: Wait, wholeEndNs: number, isFinished: boolean): void {
    const startNs = Math.max(wait.startNs, this.fromNs);
    const endNs = Math.min(wholeEndNs, this.toNs);
    if (endNs < startNs) return;
    const books = this.booksOf(thread);
    const finished = isFinished && endNs === wholeEndNs;
    if (finished && startNs === wait.startNs && wait.cause !== 'preemption')
      books.latenciesUs.push(toUs(endNs - startNs));
    if (endNs - startNs <= books.maxWaitNs) return;
    books.maxWaitNs = endNs - startNs;
    const ran = longest(this.history.during(wait, startNs, endNs));
    books.worst = { line: wait.line, startUs: toUs(startNs), cause: wait.cause, cpu: queueOf(wait), finished, ran };
  }

  private booksOf(thread: Thread): Books {
    let books = this.books.get(thread);
    if (!books) this.books.set(thread, (books = { cpuNs: 0, maxWaitNs: 0, latenciesUs: [], worst: undefined }));
    return books;
  }
}

function summarizeLatencies(latenciesUs: readonly number[]): ThreadReport['wakeupLatency'] {
  if (latenciesUs.length === 0) return null;
  const sorted = Float64Array.from(latenciesUs).sort();
  const [medianUs, p99Us, maxUs] = [quantile(sorted, 0.5), quantile(sorted, 0.99), quantile(sorted, 1)];
  return { count: sorted.length, medianUs, p99Us, maxUs };
}

function report(thread: Thread, books: Books, nameOf: (thread: Thread) => string): ThreadReport {
  const ran = books.worst?.ran.map(([other, cpuNs]) => ({ name: nameOf(other), pid: other.pid, cpuUs: toUs(cpuNs) }));
  return {
    pid: thread.pid,
    comm: thread.comm,
    prio: thread.prio,
    cpuUs: toUs(books.cpuNs),
    maxWaitUs: toUs(books.maxWaitNs),
    wakeupLatency: summarizeLatencies(books.latenciesUs),
    worstWait: books.worst && ran ? { ...books.worst, ran } : null,
  };
}

/** CPU time, wake-up latency and the longest wait of each thread in a trace, which is read as a stream. */
export async function inspect(file: string, options: WindowOptions = {}): Promise<Inspection> {
  const window = windowOf(parseOptions(objectOf(windowShape), options));
  const inspector = new Inspector(window.fromNs, window.toNs);
  const summary = await readTimeline(file, inspector);
  checkWindow(window, summary.durationNs, file);
  const names = nameThreads([...inspector.books.keys()]);
  const nameOf = (thread: Thread): string => names.get(thread) ?? thread.comm;
  const { switches, wakeups, lines, damaged, losses, startSeconds, warnings } = summary;
  return {
    switches,
    wakeups,
    cpus: summary.cpuIds.length,
    lines,
    startSeconds,
    durationUs: toUs(summary.durationNs),
    damaged,
    losses,
    warnings,
    tasks: Object.fromEntries(
      [...inspector.books].map(([thread, books]) => [nameOf(thread), report(thread, books, nameOf)]),
    ),
  };
}
