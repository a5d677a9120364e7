import { availableParallelism } from 'node:os';
import { HARDWARE } from '../../models/hardware/index.ts';
import type { Platform } from '../../models/scenario.ts';
import { makeFolder } from '../io/files.ts';
import { duration, flag, integer, objectOf, text } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import {
  completePlatform,
  type Duration,
  type PlatformOptions,
  platformShape,
  resolvePlatform,
} from '../options/platform-options.ts';
import { alarmClaims } from './alarm-claims.ts';
import type { ClaimResult } from './claim.ts';
import { DESIGNS, type Run, type Scheme, trialsOf } from './experiments.ts';
import { figuresOf } from './figures.ts';
import { musicClaims } from './music-claims.ts';
import { runTrials } from './pool.ts';
import { monopolyClaim, ruleClaims } from './rule-claims.ts';

const PAPER_CUT_RATE = 16;
const MOST_SEEDS = 100;

/** `cutRate` is that of MCFS, by default the paper's 16. The hardware is by default the paper's phone. */
export interface ReproduceOptions extends PlatformOptions {
  /** The folder for `index.html` and the data files. Without it nothing is written. */
  readonly out?: string;
  /** Fewer loads and seeds, and shorter runs. */
  readonly quick?: boolean;
  /** The length of every run, in place of the design's. */
  readonly duration?: Duration;
  /** The first seed, and how many to use. */
  readonly seed?: number;
  readonly seeds?: number;
  readonly workers?: number;
}

export interface ReproduceResult {
  readonly kernel: string;
  readonly hardware: string;
  readonly cutRate: number;
  readonly seeds: readonly number[];
  readonly claims: readonly ClaimResult[];
  readonly runs: readonly Run[];
  readonly warnings: readonly string[];
}

const reproduceSchema = objectOf({
  ...platformShape,
  out: text.optional(),
  quick: flag.optional(),
  duration: duration.optional(),
  seed: integer(0, Number.MAX_SAFE_INTEGER - MOST_SEEDS).optional(),
  seeds: integer(1, MOST_SEEDS).optional(),
  workers: integer(1, 256).optional(),
});

/** A round begins with forks and goes on with messages, so a part of one is not a fair sample of the load. */
function shortRunWarnings(runs: readonly Run[]): string[] {
  const short = runs.filter(({ groups, roundUs }) => groups > 0 && roundUs === null).length;
  if (short === 0) return [];
  return [
    `in ${short} of ${runs.length} runs hackbench finished no round, so the verdicts rest on too little; give a longer --duration`,
  ];
}

function judgeClaims(platform: Platform, runs: readonly Run[]): ClaimResult[] {
  const figures = figuresOf(runs);
  const mcfs: Scheme = `mcfs-${platform.cutRate}`;
  return [
    ...ruleClaims(platform),
    ...alarmClaims(figures, mcfs),
    monopolyClaim(platform),
    ...musicClaims(figures, mcfs),
  ];
}

/** Runs the paper's experiments, and gives each of its claims a verdict. */
export async function reproduce(
  options: ReproduceOptions = {},
  onProgress?: (done: number, total: number) => void,
): Promise<ReproduceResult> {
  const parsed = parseOptions(reproduceSchema, options);
  const { out, seed = 1, workers = availableParallelism() } = parsed;
  const defaults = { hardware: HARDWARE['nexus-one'], cutRate: PAPER_CUT_RATE };
  const { platform, warnings } = completePlatform({ ...defaults, ...(await resolvePlatform(parsed)) });
  // A bad path should fail before the work, not after it.
  if (out !== undefined) makeFolder(out);
  const design = DESIGNS[parsed.quick ? 'quick' : 'full'];
  const seeds = Array.from({ length: parsed.seeds ?? design.seeds }, (_, index) => seed + index);
  const trials = trialsOf(design, seeds, platform.cutRate, parsed.duration);
  let done = 0;
  const runs = await runTrials(platform, trials, workers, () => onProgress?.(++done, trials.length));
  const { kernel, hardware, cutRate } = platform;
  const result = {
    kernel: kernel.name,
    hardware: hardware.name,
    cutRate,
    seeds,
    claims: judgeClaims(platform, runs),
    runs,
    warnings: [...warnings, ...shortRunWarnings(runs)],
  };
  if (out !== undefined) (await import('./write.ts')).writeReproduction(out, result, platform);
  return result;
}
