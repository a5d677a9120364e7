import fc from 'fast-check';
import type { Scenario } from '../models/scenario.ts';
import type { Space } from './generators/platforms.ts';
import type { Property } from './property.ts';
import { type Violation, watchRun } from './watch.ts';

export interface Sampling {
  readonly runs: number;
  readonly seed: number;
}

export interface SampledProperty {
  readonly name: string;
  /** `held` means in every sampled run. It is not a proof. */
  readonly status: 'held' | 'violated' | 'vacuous';
  readonly runs: number;
  /** How often, in all the runs, the case that the property is about arose. */
  readonly exercised: number;
  readonly failure?: { readonly scenario: Scenario; readonly violation: Violation };
}

/** Enough to reach a small scenario, and a limit that does not depend on the machine's speed. */
const MOST_SHRINKING_RUNS = 600;

/** Tries a property on generated scenarios, and shrinks the first that violates it. */
export function sampleProperty(property: Property, space: Space, { runs, seed }: Sampling): SampledProperty {
  const { name } = property;
  let exercised = 0;
  let shrinkingRuns = 0;
  let failure: SampledProperty['failure'];
  let crash: { error: unknown } | undefined;
  const holds = (scenario: Scenario): boolean => {
    if (crash || (failure && ++shrinkingRuns > MOST_SHRINKING_RUNS)) return true;
    try {
      const watched = watchRun(scenario, [property]);
      const [violation] = watched.violations;
      if (!failure) exercised += watched.exercised.get(name) ?? 0;
      if (violation) failure = { scenario, violation };
      return !violation;
    } catch (error) {
      // fast-check would count it as a violation, and shrink it.
      crash = { error };
      return true;
    }
  };
  const { numRuns } = fc.check(fc.property(property.scenarios(space), holds), { numRuns: runs, seed });
  if (crash && !failure) throw crash.error;
  return {
    name,
    status: failure ? 'violated' : exercised === 0 ? 'vacuous' : 'held',
    runs: numRuns,
    exercised,
    failure,
  };
}
