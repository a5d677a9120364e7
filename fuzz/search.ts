import { Random } from '../models/random.ts';
import { Corpus } from './corpus.ts';
import type { Trial } from './evaluate.ts';
import type { Breach, Job, JobResult } from './job.ts';
import type { Target } from './target.ts';

export const STRATEGIES = ['guided', 'blind'] as const;
export type Strategy = (typeof STRATEGIES)[number];

export const CANDIDATES_PER_JOB = 40;
export const DEFAULT_CHAINS = 8;

const FRESH_START = 0.05;
const JUMP_TO_CORPUS = 0.2;
const TEMPERATURES = [0.001, 0.004, 0.015, 0.05];

/**
 * Decides the jobs and gathers their results. Job n is planned when job n - chains has been gathered, and results are
 * gathered in order. So the search is the same whatever the number of workers, and whichever finishes first.
 */
export class Search {
  readonly corpus = new Corpus();
  /** The first breach of each property. */
  readonly breaches = new Map<string, Breach>();
  candidates = 0;
  private readonly random: Random;
  /** The share of the jobs that work on one cause, however little it has come to. */
  private readonly lesserCauseShare: number;
  private planned = 0;

  constructor(
    { envelope }: Target,
    seed: number,
    private readonly strategy: Strategy,
    private readonly runs: number,
  ) {
    this.random = new Random(seed);
    // Each feature brings causes of its own.
    this.lesserCauseShare = envelope.allow.length > 0 ? 0.35 : 0.03;
  }

  /** The next job of the chain that stands at `last`, or null when the runs are all planned. */
  plan(last: Trial | null): Job | null {
    const { random, corpus } = this;
    const count = Math.min(CANDIDATES_PER_JOB, this.runs - this.planned);
    if (count <= 0) return null;
    this.planned += count;
    const isFresh = this.strategy === 'blind' || random.chance(FRESH_START);
    const keepsCause = !isFresh && random.chance(this.lesserCauseShare) && corpus.findings.length > 0;
    const onward = (): Trial | null => (last === null || random.chance(JUMP_TO_CORPUS) ? corpus.choose(random) : last);
    return {
      seed: random.integer(0, 2 ** 32 - 1),
      count,
      start: isFresh ? null : keepsCause ? random.pick(corpus.findings) : onward(),
      keepsCause,
      donor: isFresh ? null : (corpus.choose(random)?.candidate ?? null),
      temperature: random.pick(TEMPERATURES),
      bars: corpus.bars,
    };
  }

  gather(job: Job, { kept, breaches }: JobResult): void {
    this.candidates += job.count;
    for (const trial of kept) this.corpus.offer(trial);
    this.noteBreaches(breaches);
  }

  noteBreaches(breaches: readonly Breach[]): void {
    for (const breach of breaches) {
      if (!this.breaches.has(breach.violation.property)) this.breaches.set(breach.violation.property, breach);
    }
  }
}
