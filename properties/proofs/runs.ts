import type { Random } from '../../models/random.ts';
import type { Platform } from '../../models/scenario.ts';
import { objectsOf } from '../object-graph.ts';
import type { Inputs, Lemma } from './lemma.ts';
import type { Values } from './obligation.ts';
import { Interpreter, type Summaries } from './symbolic/interpreter.ts';
import { isSymbolic, whole } from './symbolic/numbers.ts';
import { allPaths, type Gap } from './symbolic/paths.ts';
import { type Term, Terms } from './symbolic/term.ts';

/** The two ways to run a lemma: on formulas, for all inputs at once, and as it is, on one value of each. */
export type Outcome = 'outside' | 'holds' | 'fails';

export interface Translation {
  readonly terms: Terms;
  readonly when: Readonly<Record<Outcome, Term>>;
  readonly gaps: readonly Gap[];
}

export interface PlainRun {
  readonly outcome: Outcome;
  readonly state: object;
  /** A choice counts as its index here, and as its label in `values`. */
  readonly inputs: ReadonlyMap<string, number>;
  readonly values: Values;
  readonly error?: string;
}

export function translate(lemma: Lemma, platform: Platform): Translation {
  const terms = new Terms();
  const summaries: Summaries = new Map();
  const { results, gaps } = allPaths(terms, (path): Outcome => {
    const input = (name: string, least: number, most: number): Term => terms.input(name, BigInt(least), BigInt(most));
    const any: Inputs = {
      integer: (name, least, most) => whole(terms, input(name, least, most)) as number,
      oneOf(name, options) {
        const all = Object.values(options);
        return all[Number(path.split(input(name, 0, all.length - 1)))] as never;
      },
    };
    const state = lemma.given(any, platform);
    const interpreter = new Interpreter(path, objectsOf(state, isSymbolic), summaries);
    const passes = (test: unknown): boolean => interpreter.isTrue(interpreter.call(test, undefined, [state]));
    if (lemma.assumes !== undefined && !passes(lemma.assumes)) return 'outside';
    return passes(lemma.holds) ? 'holds' : 'fails';
  });
  const when = (outcome: Outcome): Term =>
    terms.or(results.flatMap(({ when, value }) => (value === outcome ? [when] : [])));
  return { terms, gaps, when: { outside: when('outside'), holds: when('holds'), fails: when('fails') } };
}

export function runPlainly(lemma: Lemma, platform: Platform, choose: Inputs['integer']): PlainRun {
  const inputs = new Map<string, number>();
  const values: Record<string, number | string> = {};
  const integer: Inputs['integer'] = (name, least, most) => {
    inputs.set(name, inputs.get(name) ?? choose(name, least, most));
    return (values[name] = inputs.get(name) as number);
  };
  const oneOf: Inputs['oneOf'] = (name, options) => {
    const labels = Object.keys(options);
    return options[(values[name] = labels[integer(name, 0, labels.length - 1)] as string)] as never;
  };
  const run = { state: lemma.given({ integer, oneOf }, platform), inputs, values };
  try {
    if (lemma.assumes !== undefined && !lemma.assumes(run.state)) return { ...run, outcome: 'outside' };
    return { ...run, outcome: lemma.holds(run.state) ? 'holds' : 'fails' };
  } catch (error) {
    return { ...run, outcome: 'fails', error: `the running code throws on these values: ${String(error)}` };
  }
}

/** An input that the solver left open takes the value nearest to 0. */
export function valuesFrom(found: ReadonlyMap<string, number>): Inputs['integer'] {
  return (name, least, most) => found.get(name) ?? Math.min(Math.max(0, least), most);
}

/** Every order of magnitude is as likely as the next. */
export function randomValues(random: Random): Inputs['integer'] {
  return (_, least, most) => {
    if (most - least < 100) return random.integer(least, most);
    if (least < 0) return random.pick([-1, 1]) * random.magnitude(1, Math.min(-least, most));
    return least + random.magnitude(1, most - least + 1) - 1;
  };
}
