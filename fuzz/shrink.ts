import type { Actor, Burst, Candidate } from './candidate.ts';
import { evaluate, type Trial } from './evaluate.ts';
import { replaced } from './moves.ts';
import type { Target } from './target.ts';

const KEPT_SHARE = 0.95;

/** A limit on the work that does not depend on the machine's speed. */
const MOST_EVENTS = 12_000_000;

/** Numbers with fewer significant digits, the roundest first. */
function rounder(value: number, least: number): number[] {
  const digits = String(value).replace(/0+$/, '').length;
  const options = Array.from({ length: Math.max(0, digits - 1) }, (_, kept) => {
    const unit = 10 ** (String(value).length - kept - 1);
    return [Math.round(value / unit) * unit, Math.floor(value / unit) * unit, Math.ceil(value / unit) * unit];
  });
  return [...new Set(options.flat())].filter((option) => option >= least);
}

function* simplerBursts(burst: Burst, leastUs: number): Generator<Burst> {
  if (burst.action !== 'none') yield { ...burst, action: 'none', other: 0 };
  if (burst.sleepUs > 0) yield { ...burst, sleepUs: 0 };
  if (burst.repeat > 1) yield { ...burst, repeat: 1 };
  for (const runUs of rounder(burst.runUs, leastUs)) yield { ...burst, runUs };
  for (const sleepUs of rounder(burst.sleepUs, leastUs)) yield { ...burst, sleepUs };
  for (const repeat of rounder(burst.repeat, 1)) yield { ...burst, repeat };
}

function* simplerActors(actor: Actor, leastUs: number): Generator<Actor> {
  const { bursts } = actor;
  if (bursts.length > 1) for (const index of bursts.keys()) yield { ...actor, bursts: replaced(bursts, index) };
  if (actor.shares > 0) yield { ...actor, shares: 0 };
  if (actor.rtPriority > 0) yield { ...actor, rtPriority: 0 };
  for (const delayUs of actor.delayUs > 0 ? [0, ...rounder(actor.delayUs, 0)] : []) yield { ...actor, delayUs };
  for (const [index, burst] of bursts.entries()) {
    for (const simpler of simplerBursts(burst, leastUs)) yield { ...actor, bursts: replaced(bursts, index, simpler) };
  }
}

function withoutActor(candidate: Candidate, gone: number): Candidate {
  const { length } = candidate.actors;
  const renumber = (burst: Burst): Burst => ({
    ...burst,
    other: (burst.other % length) - (burst.other % length > gone ? 1 : 0),
  });
  return {
    ...candidate,
    actors: replaced(candidate.actors, gone).map((actor) => ({ ...actor, bursts: actor.bursts.map(renumber) })),
  };
}

/** Each step makes something smaller or rounder, so the descent ends. */
function descend(
  start: Trial,
  options: (candidate: Candidate) => Iterable<Candidate>,
  attempt: (candidate: Candidate) => Trial | null,
): Trial {
  for (const candidate of options(start.candidate)) {
    const trial = attempt(candidate);
    if (trial !== null) return descend(trial, options, attempt);
  }
  return start;
}

/** The fewest tasks and steps, and the roundest numbers, that are still `good`. */
export function shrink(target: Target, trial: Trial, isGood: (trial: Trial) => boolean): Trial {
  const leastUs = Math.ceil(target.envelope.minRunNs / 1000);
  let events = 0;
  const attempt = (candidate: Candidate): Trial | null => {
    if (events > MOST_EVENTS) return null;
    const tried = evaluate(target, candidate);
    events += 1_000 + (tried.busyness * Math.max(tried.endNs, target.setupNs)) / target.tunables.tickNs;
    return isGood(tried) ? tried : null;
  };
  const fewerActors = (candidate: Candidate): Candidate[] =>
    [...candidate.actors.keys()].slice(1).map((gone) => withoutActor(candidate, gone));
  for (let best = trial; ;) {
    const before = best;
    best = descend(best, fewerActors, attempt);
    for (const index of best.candidate.actors.keys()) {
      const options = (candidate: Candidate): Candidate[] =>
        [...simplerActors(candidate.actors[index] as Actor, leastUs)].map((actor) => ({
          ...candidate,
          actors: replaced(candidate.actors, index, actor),
        }));
      best = descend(best, options, attempt);
    }
    if (best === before) return best;
  }
}

/** Keeps the cause and 95 % of the wait, and a wait over the budget stays over it. */
export function shrinkWait(target: Target, trial: Trial): Trial {
  const { budgetNs } = target;
  const leastNs = Math.max(KEPT_SHARE * trial.waitNs, budgetNs !== null && trial.waitNs > budgetNs ? budgetNs + 1 : 0);
  return shrink(target, trial, (tried) =>
    trial.isEndless ? tried.isEndless : tried.cause === trial.cause && tried.waitNs >= leastNs,
  );
}
