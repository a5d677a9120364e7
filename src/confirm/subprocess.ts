import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

export interface ProgramOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly timeLimitMs?: number;
  readonly onLine?: (line: string) => void;
}

export interface ProgramResult {
  readonly ending: 'succeeded' | 'failed' | 'timed-out';
  /** Standard output and standard error, line by line as they came. */
  readonly output: string;
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const runningGroups = new Set<number>();

function killGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch {
    // It has just ended by itself.
  }
}

function killAll(): void {
  runningGroups.forEach(killGroup);
}

/** No compiler or guest outlives us. The signal then does what it would have done without this listener. */
function stop(signal: NodeJS.Signals): void {
  killAll();
  listen('off');
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function listen(action: 'on' | 'off'): void {
  for (const signal of STOP_SIGNALS) process[action](signal, stop);
  process[action]('exit', killAll);
}

/** Runs a program with no shell, in a process group of its own, so that its children can be ended with it. */
export function runProgram(
  program: string,
  args: readonly string[],
  { cwd, env, timeLimitMs = Infinity, onLine }: ProgramOptions = {},
): Promise<ProgramResult> {
  return new Promise((resolve) => {
    const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    child.on('error', (error) => resolve({ ending: 'failed', output: error.message }));
    const { pid } = child;
    if (pid === undefined) return;
    if (runningGroups.size === 0) listen('on');
    runningGroups.add(pid);

    const lines: string[] = [];
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        lines.push(line);
        onLine?.(line);
      });
    }
    let timedOut = false;
    const timer = setTimeout(
      () => {
        timedOut = true;
        killGroup(pid);
      },
      Math.min(timeLimitMs, LONGEST_TIMER_MS),
    );
    child.on('close', (code) => {
      clearTimeout(timer);
      runningGroups.delete(pid);
      if (runningGroups.size === 0) listen('off');
      resolve({ ending: code === 0 ? 'succeeded' : timedOut ? 'timed-out' : 'failed', output: lines.join('\n') });
    });
  });
}
