import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { formatUs } from '../models/time.ts';
import type { FuzzResult } from '../src/fuzz/fuzz.ts';
import { table } from '../src/report/text.ts';
import { measure, median, schedspec } from './measure.ts';

/** The best known waits come from annealing over the baseline simulator. */
const ENVELOPES = [
  { flags: '--kernel 2.6.35 --cut-rate 16 --tasks 2 --nice=-20..0', bestKnownUs: 4_170_000 },
  { flags: '--kernel 2.6.35 --cut-rate 8 --tasks 3 --nice=-16..0', bestKnownUs: 2_000_000 },
  { flags: '--kernel 2.6.35 --cut-rate 16 --tasks 4 --nice=-20..0', bestKnownUs: 15_310_000 },
  { flags: '--kernel 6.1 --cut-rate 1 --tasks 4 --nice=-20..0', bestKnownUs: 3_300_000 },
] as const;

const fuzz = (flags: string): FuzzResult =>
  JSON.parse(measure(schedspec('fuzz', ...flags.split(' '), '--json')).stdout) as FuzzResult;
const seeds = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);
const waitUs = (flags: string): number => fuzz(flags).worst?.waitUs ?? 0;

async function countCandidates(flags: string): Promise<number> {
  const [node, ...words] = schedspec('fuzz', ...flags.split(' '), '--json');
  return (JSON.parse((await promisify(execFile)(node, words)).stdout) as FuzzResult).candidates;
}

const PARTS: Record<string, () => string | Promise<string>> = {
  /** Three seeds, 30 s each. */
  reach: () =>
    table(
      ['envelope', 'best known', 'seed 1', 'seed 2', 'seed 3', 'bound', 'bound / witness'],
      ENVELOPES.map(({ flags, bestKnownUs }) => {
        const results = seeds(3).map((seed) => fuzz(`${flags} --time 30s --seed ${seed}`));
        const waitsUs = results.map(({ worst }) => worst?.waitUs ?? 0);
        const boundUs = results[0]?.boundUs as number;
        return [
          flags,
          ...[bestKnownUs, ...waitsUs, boundUs].map(formatUs),
          (boundUs / Math.max(...waitsUs)).toFixed(2),
        ];
      }),
    ),

  /** Ten seeds, 4,000 candidates each. */
  strategies: () =>
    table(
      ['envelope', 'strategy', 'least', 'median', 'most'],
      ENVELOPES.flatMap(({ flags, bestKnownUs }) =>
        ['guided', 'blind'].map((strategy) => {
          const shares = seeds(10).map(
            (seed) => waitUs(`${flags} --runs 4000 --strategy ${strategy} --seed ${seed}`) / bestKnownUs,
          );
          const figures = [Math.min(...shares), median(shares, (share) => share), Math.max(...shares)];
          return [flags, strategy, ...figures.map((share) => `${(100 * share).toFixed(0)} %`)];
        }),
      ),
    ),

  /** Candidates in 30 s, taking turns, the median of three. Two searches side by side show what the machine can give. */
  workers: async () => {
    const rounds: [one: number, two: number, apart: number][] = [];
    for (const seed of seeds(3)) {
      const count = (workers: number): Promise<number> =>
        countCandidates(`${ENVELOPES[3].flags} --time 30s --seed ${seed} --workers ${workers}`);
      const [one, two] = [await count(1), await count(2)];
      const [left, right] = await Promise.all([count(1), count(1)]);
      rounds.push([one, two, left + right]);
    }
    const [one, two, apart] = median(rounds, ([a, b]) => b / a);
    return table(
      ['search', 'candidates', 'against one worker'],
      Object.entries({ 'one worker': one, 'two workers': two, 'two searches side by side': apart }).map(
        ([name, count]) => [name, count, (count / one).toFixed(2)],
      ),
    );
  },
};

const chosen = process.argv.slice(2);
for (const [name, part] of Object.entries(PARTS)) {
  if (chosen.length === 0 || chosen.includes(name)) console.log(`${name}\n${await part()}\n`);
}
