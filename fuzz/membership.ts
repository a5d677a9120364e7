import { US } from '../models/time.ts';
import type { Envelope, Feature } from '../properties/envelope.ts';
import type { Action, Actor, Candidate } from './candidate.ts';

const FEATURE_OF: Record<Action, Feature | undefined> = {
  none: undefined,
  yield: 'yield',
  fork: 'fork',
  lock: 'lock',
  promote: 'rt-api',
  demote: 'rt-api',
};

function featuresOf({ rtPriority, shares, bursts }: Actor): Feature[] {
  const features = [rtPriority > 0 ? 'rt' : undefined, shares > 0 ? 'groups' : undefined] as const;
  return [...features, ...bursts.map(({ action }) => FEATURE_OF[action])].filter((feature) => feature !== undefined);
}

/** Why a candidate is not one of the envelope's workloads, if it is not. A witness from outside would prove nothing. */
export function whyOutside(envelope: Envelope, { actors }: Candidate): string | undefined {
  const [victim, ...others] = actors as [Actor, ...Actor[]];
  const lengthsUs = actors.flatMap(({ bursts }) => bursts.flatMap(({ runUs, sleepUs }) => [runUs, sleepUs || runUs]));
  const feature = actors.flatMap(featuresOf).find((used) => !envelope.allow.includes(used));
  if (actors.length > envelope.tasks) return 'it has too many tasks';
  if (victim.nice !== envelope.victimNice || victim.rtPriority > 0) return 'its victim has another priority';
  if (others.some(({ nice }) => nice < envelope.leastNice || nice > envelope.mostNice))
    return 'a nice value is out of range';
  if (lengthsUs.some((lengthUs) => lengthUs * US < envelope.minRunNs)) return 'a step is too short';
  return feature && `it uses ${feature}`;
}
