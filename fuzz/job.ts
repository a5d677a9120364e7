import { Random } from '../models/random.ts';
import type { Property } from '../properties/property.ts';
import { type Violation, watchRun } from '../properties/watch.ts';
import type { Candidate } from './candidate.ts';
import { Draw } from './draw.ts';
import { claimsOf, evaluate, type Trial, worthOf } from './evaluate.ts';
import { mutate } from './moves.ts';
import type { Target } from './target.ts';
import { witnessScenario } from './witness.ts';

/** A small piece of a search, as plain data. Its result depends on nothing else, wherever it runs. */
export interface Job {
  readonly seed: number;
  readonly count: number;
  /** Where to climb from. Without one, the job tries fresh random candidates. */
  readonly start: Trial | null;
  readonly donor: Candidate | null;
  /** The part of its score that the climb gives up, on average, to leave a local peak. */
  readonly temperature: number;
  /** The climb stays with the cause of its start, so that a lesser finding is not lost in a greater one. */
  readonly keepsCause: boolean;
  /** By place in the corpus, the merit that a trial must beat to be kept. */
  readonly bars: readonly (readonly [place: string, merit: number])[];
}

export interface Breach {
  readonly violation: Violation;
  readonly trial: Trial;
}

export interface JobResult {
  readonly kept: readonly Trial[];
  /** Where the climb stands, for the next job of its chain. */
  readonly last: Trial;
  readonly breaches: readonly Breach[];
}

export function runJob(target: Target, job: Job): JobResult {
  const random = new Random(job.seed);
  const draw = new Draw(target, random);
  const bars = new Map(job.bars);
  const kept = new Map<string, Trial>();
  let current = job.start;
  for (let tried = 0; tried < job.count; tried++) {
    const isClimbing = job.start !== null && current !== null;
    const trial = evaluate(
      target,
      isClimbing ? mutate(draw, current as Trial, job.donor ?? job.start.candidate) : draw.candidate(),
    );
    for (const [place, merit] of claimsOf(trial)) {
      if (merit <= (bars.get(place) ?? 0)) continue;
      bars.set(place, merit);
      kept.set(place, trial);
    }
    if (job.keepsCause && trial.cause !== job.start?.cause) continue;
    const allowedLoss = isClimbing ? job.temperature * -Math.log(1 - random.fraction()) : 0;
    if (current === null || worthOf(trial) >= worthOf(current) * (1 - allowedLoss)) current = trial;
  }
  const trials = [...new Set(kept.values())];
  return {
    kept: trials,
    last: current as Trial,
    breaches: trials.flatMap((trial) => breachesOf(target, target.properties, trial)),
  };
}

export function breachesOf(target: Target, properties: readonly Property[], trial: Trial): Breach[] {
  return watchRun(witnessScenario(target, trial), properties).violations.map((violation) => ({ violation, trial }));
}
