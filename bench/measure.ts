import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export interface Measurement {
  /** Wall-clock time of the whole process, start-up included. */
  readonly seconds: number;
  readonly stdout: string;
  readonly stderr: string;
}

export type Command = readonly [program: string, ...words: string[]];

export function measure([program, ...words]: Command): Measurement {
  const startMs = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, words, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`${program} ${words.slice(0, 8).join(' ')} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - startMs) / 1000, stdout, stderr };
}

export function schedspec(...words: string[]): Command {
  return [process.execPath, `${ROOT}dist/src/bin.js`, ...words];
}

export function median<T>(items: readonly T[], valueOf: (item: T) => number): T {
  return [...items].sort((a, b) => valueOf(a) - valueOf(b))[items.length >> 1] as T;
}

/** The commands take turns, so that a change in the machine's speed falls on all alike. Each gives its median run. */
export function interleave<const Commands extends readonly Command[]>(
  rounds: number,
  commands: Commands,
): { [Index in keyof Commands]: Measurement } {
  const runs = Array.from({ length: rounds }, () => commands.map(measure));
  return commands.map((_, index) =>
    median(
      runs.map((round) => round[index] as Measurement),
      ({ seconds }) => seconds,
    ),
  ) as never;
}

const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>process.stderr.write(`\\n${process.resourceUsage().maxRSS}`))';

/** The peak resident memory of a Node command. */
export function peakMb([node, ...words]: Command): number {
  return (
    (Number(
      measure([node, '--import', PRINT_PEAK, ...words])
        .stderr.split('\n')
        .at(-1),
    ) *
      1024) /
    1e6
  );
}
