import type { Platform, Scenario } from '../../models/scenario.ts';

/** Where a lemma gets the values that it holds for. `given` may store them, and must not compute with them. */
export interface Inputs {
  /** Any whole number from `least` to `most`. */
  integer(name: string, least: number, most: number): number;
  /** Any of these, by its label. */
  oneOf<T>(name: string, options: Readonly<Record<string, T>>): T;
}

/**
 * A claim in plain code, which calls the model's own functions. The same code is translated for the solver, and run as
 * it is on any values that the solver finds.
 */
export interface Lemma<State extends object = object> {
  readonly name: string;
  readonly statement: string;
  readonly scope: string;
  given(any: Inputs, platform: Platform): State;
  assumes?(state: State): boolean;
  holds(state: State): boolean;
  /** For a lemma that restates code: runs both, and says how they differ if they do. */
  differsFromCode?(platform: Platform): string | undefined;
  /** A refutation as a scenario, if there is one that shows it. */
  scenarioOf?(state: State, platform: Platform): Scenario | undefined;
}

export function defineLemma<State extends object>(lemma: Lemma<State>): Lemma {
  return lemma;
}
