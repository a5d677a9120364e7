import type { Term, Terms } from './term.ts';

/** The code does something that has no exact formula here. On a path that can be taken, nothing is then proved. */
export class Untranslatable extends Error {}

/** When the formulas may not say what the code does, and why. */
export interface Gap {
  readonly when: Term;
  readonly reason: string;
}

const MOST_PATHS = 50_000;
const MOST_CASES = 256n;

/** One way through the code: the answers given so far to conditions that depend on the inputs. */
export class Path {
  constructor(
    readonly terms: Terms,
    private readonly answers: Map<Term, boolean>,
    private readonly untried: Map<Term, boolean>[],
    private readonly gaps: Gap[],
  ) {}

  get condition(): Term {
    return this.terms.and([...this.answers].map(([term, answer]) => (answer ? term : this.terms.not(term))));
  }

  /** Answers yes to a new condition, and leaves no for another path. */
  branch(condition: Term): boolean {
    if (condition.isConstant) return condition === this.terms.true;
    if (condition.operator === 'not') return !this.branch(this.terms.not(condition));
    if (!this.answers.has(condition)) {
      this.untried.push(new Map(this.answers).set(condition, false));
      this.answers.set(condition, true);
    }
    return this.answers.get(condition) as boolean;
  }

  /** A path for each value of a term that has few. */
  split(term: Term): bigint {
    if (term.most - term.least >= MOST_CASES) throw new Untranslatable('an index or a shift can have too many values');
    let value = term.least;
    while (value < term.most && !this.branch(this.terms.less(term, this.terms.constant(value + 1n)))) value++;
    return value;
  }

  noteGap(when: Term, reason: string): void {
    if (when !== this.terms.false) this.gaps.push({ when: this.terms.and([this.condition, when]), reason });
  }
}

export interface Outcomes<T> {
  readonly results: readonly { readonly when: Term; readonly value: T }[];
  readonly gaps: readonly Gap[];
}

/** Runs the code once for each path. The conditions of the results and the gaps together cover every input. */
export function allPaths<T>(terms: Terms, run: (path: Path) => T): Outcomes<T> {
  const untried = [new Map<Term, boolean>()];
  const results: { when: Term; value: T }[] = [];
  const gaps: Gap[] = [];
  for (let count = 0, answers = untried.pop(); answers !== undefined; answers = untried.pop()) {
    if (++count > MOST_PATHS) return { results, gaps: [{ when: terms.true, reason: 'the code has too many paths' }] };
    const path = new Path(terms, answers, untried, gaps);
    try {
      const value = run(path);
      results.push({ when: path.condition, value });
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error;
      path.noteGap(terms.true, error.message);
    }
  }
  return { results, gaps };
}
