import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from '../src/trace/inspect.ts';

export interface TraceBenchmark {
  readonly bytes: number;
  readonly lines: number;
  readonly linesPerSecond: number;
  /** Per second of the reader's own CPU time, which other load on the machine hardly changes. */
  readonly linesPerCpuSecond: number;
  readonly peakMemoryMb: number;
}

const CPUS = 8;
const THREADS = 2000;
const THIS_FILE = fileURLToPath(import.meta.url);

/** A busy phone: every line is a scheduler event that has to be parsed, and each thread queues behind others. */
function writeTrace(file: string, bytes: number): number {
  const comm = (pid: number): string => `Binder:${pid}_worker`.slice(0, 15);
  const fields = (prefix: string, pid: number): string =>
    `${prefix}comm=${comm(pid)} ${prefix}pid=${pid} ${prefix}prio=120`;
  const pidOf = (turn: number): number => 1000 + (turn % THREADS);
  const descriptor = openSync(file, 'w');
  let [written, turn, timeUs] = [0, 0, 1e9];
  while (written < bytes) {
    let text = '';
    for (const last = turn + 1000; turn < last; turn++) {
      timeUs += 1 + ((turn * 7919) % 97);
      const [prev, next, woken] = [pidOf(turn), pidOf(turn + CPUS), pidOf(turn + 4 * CPUS)];
      const context = `${comm(prev)}-${prev} ( 1000) [00${turn % CPUS}] d..3 ${(timeUs / 1e6).toFixed(6)}:`;
      const wake = `${fields('', woken)} target_cpu=00${turn % CPUS}`;
      text += `${context} sched_waking: ${wake}\n${context} sched_wakeup: ${wake}\n`;
      text += `${context} sched_switch: ${fields('prev_', prev)} prev_state=S ==> ${fields('next_', next)}\n`;
    }
    written += writeSync(descriptor, text);
  }
  closeSync(descriptor);
  return written;
}

async function measure(file: string): Promise<Omit<TraceBenchmark, 'bytes'>> {
  const [startMs, startCpu] = [performance.now(), process.cpuUsage()];
  const { lines, warnings } = await inspect(file);
  if (warnings.length > 0) throw new Error(`the benchmark's trace is not clean: ${warnings.join('; ')}`);
  const { user, system } = process.cpuUsage(startCpu);
  return {
    lines,
    linesPerSecond: Math.round(lines / ((performance.now() - startMs) / 1000)),
    linesPerCpuSecond: Math.round(lines / ((user + system) / 1e6)),
    peakMemoryMb: Math.round((process.resourceUsage().maxRSS * 1024) / 1e6),
  };
}

/** Runs `inspect` on a generated trace, in a process of its own so that the peak memory is the reader's. */
export function benchmarkTrace(size = 2 ** 30): TraceBenchmark {
  const folder = mkdtempSync(join(tmpdir(), 'schedspec-bench-'));
  try {
    const file = join(folder, 'trace.txt');
    const bytes = writeTrace(file, size);
    const output = execFileSync(process.execPath, [...process.execArgv, THIS_FILE, file], { encoding: 'utf8' });
    return { bytes, ...(JSON.parse(output) as Omit<TraceBenchmark, 'bytes'>) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === THIS_FILE) {
  const file = process.argv[2];
  console.log(JSON.stringify(file === undefined ? benchmarkTrace() : await measure(file), null, 2));
}
