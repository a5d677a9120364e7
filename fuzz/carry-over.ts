import { US } from '../models/time.ts';
import type { Actor, Burst, Candidate } from './candidate.ts';
import type { Corpus } from './corpus.ts';
import { MAX_REPEAT } from './draw.ts';
import { evaluate, type Trial } from './evaluate.ts';
import type { Target } from './target.ts';

const MOST_CARRIED = 12;

/**
 * The best of one cut-rate's corpus, tried at a higher one. Vruntime passes more slowly there, so each is also tried with
 * all that is longer than a tick stretched to match.
 */
export function carryOver(corpus: Corpus, from: Target, to: Target): Trial[] {
  const factor = to.platform.cutRate / from.platform.cutRate;
  const tickUs = Math.round(to.tunables.tickNs / US);
  const setupUs = Math.ceil(to.setupNs / US);
  // Whole ticks keep every phase.
  const longer = (timeUs: number): number => timeUs + tickUs * Math.ceil(Math.floor(timeUs / tickUs) * (factor - 1));
  const stretchBurst = (burst: Burst): Burst =>
    burst.repeat > 1 && burst.runUs + burst.sleepUs <= 2 * tickUs
      ? { ...burst, repeat: Math.min(MAX_REPEAT, Math.ceil(burst.repeat * factor)) }
      : { ...burst, runUs: longer(burst.runUs), sleepUs: longer(burst.sleepUs) };
  const stretch = (actor: Actor): Actor => ({
    ...actor,
    delayUs: longer(actor.delayUs),
    bursts: actor.bursts.map(stretchBurst),
  });
  const best = [...new Set([...corpus.findings, ...corpus.trials])].slice(0, MOST_CARRIED);
  return best
    .flatMap(({ candidate }): Candidate[] => [candidate, { ...candidate, actors: candidate.actors.map(stretch) }])
    .map((candidate) => evaluate(to, { ...candidate, setupUs }));
}
