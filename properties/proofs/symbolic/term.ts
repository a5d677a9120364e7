/** Formulas over the whole numbers. Equal terms are one object, and each knows a range that its value cannot leave. */
export type Operator =
  'input' | 'constant' | '+' | '-' | '*' | 'div' | 'mod' | 'ite' | '<' | '=' | 'not' | 'and' | 'or';

export class Term {
  constructor(
    readonly id: number,
    readonly operator: Operator,
    readonly operands: readonly Term[],
    readonly isBoolean: boolean,
    /** For a boolean, 0 is false and 1 is true. */
    readonly least: bigint,
    readonly most: bigint,
    readonly name = '',
  ) {}

  get isConstant(): boolean {
    return this.least === this.most;
  }
}

const leastOf = (values: bigint[]): bigint => values.reduce((a, b) => (a < b ? a : b));
const mostOf = (values: bigint[]): bigint => values.reduce((a, b) => (a > b ? a : b));
export const floorDivide = (a: bigint, b: bigint): bigint => (a - (((a % b) + b) % b)) / b;

/** Makes the terms of one lemma, and folds those that their ranges decide. */
export class Terms {
  private readonly made = new Map<string, Term>();
  readonly false = this.intern('false', 'constant', [], true, 0n, 0n);
  readonly true = this.intern('true', 'constant', [], true, 1n, 1n);

  input(name: string, least: bigint, most: bigint): Term {
    const term = this.intern(`input ${name}`, 'input', [], false, least, most, name);
    if (term.least !== least || term.most !== most) throw new Error(`the input "${name}" has two ranges`);
    return term;
  }

  constant(value: bigint): Term {
    return this.intern(String(value), 'constant', [], false, value, value);
  }

  add(a: Term, b: Term): Term {
    return this.integer('+', [a, b], [a.least + b.least, a.most + b.most]);
  }

  subtract(a: Term, b: Term): Term {
    return this.integer('-', [a, b], a === b ? [0n] : [a.least - b.most, a.most - b.least]);
  }

  multiply(a: Term, b: Term): Term {
    if (b.isConstant && b.least === 1n) return a;
    return this.integer('*', [a, b], [a.least * b.least, a.least * b.most, a.most * b.least, a.most * b.most]);
  }

  /** Rounds down. The divisor is at least 1. */
  divide(a: Term, b: Term): Term {
    if (b.most === 1n) return a;
    const corners = [a.least, a.most].flatMap((top) => [floorDivide(top, b.least), floorDivide(top, b.most)]);
    return this.integer('div', [a, b], corners);
  }

  /** Never negative. The divisor is at least 1. */
  modulo(a: Term, b: Term): Term {
    return a.least >= 0n && a.most < b.least ? a : this.integer('mod', [a, b], [0n, b.most - 1n]);
  }

  choose(condition: Term, a: Term, b: Term): Term {
    if (condition.isConstant || a === b) return condition === this.false ? b : a;
    return this.integer('ite', [condition, a, b], [a.least, a.most, b.least, b.most]);
  }

  /** The larger of the two, with a range that says so. */
  atLeast(a: Term, least: bigint): Term {
    const limit = this.constant(least);
    const operands = [this.less(a, limit), limit, a];
    return a.least >= least ? a : this.integer('ite', operands, [least, mostOf([least, a.most])]);
  }

  less(a: Term, b: Term): Term {
    if (a.most < b.least) return this.true;
    return a === b || a.least >= b.most ? this.false : this.boolean('<', [a, b]);
  }

  equal(a: Term, b: Term): Term {
    if (a === b || (a.isConstant && b.isConstant && a.least === b.least)) return this.true;
    return a.most < b.least || b.most < a.least ? this.false : this.boolean('=', [a, b]);
  }

  not(a: Term): Term {
    if (a.isConstant) return a === this.true ? this.false : this.true;
    return a.operator === 'not' ? (a.operands[0] as Term) : this.boolean('not', [a]);
  }

  and(all: readonly Term[]): Term {
    return this.connect('and', all, this.true);
  }

  or(all: readonly Term[]): Term {
    return this.connect('or', all, this.false);
  }

  private connect(operator: 'and' | 'or', all: readonly Term[], neutral: Term): Term {
    const [first = neutral, ...rest] = new Set(all.filter((term) => term !== neutral));
    if (all.includes(this.not(neutral))) return this.not(neutral);
    return rest.length === 0 ? first : this.boolean(operator, [first, ...rest]);
  }

  private integer(operator: Operator, operands: Term[], corners: bigint[]): Term {
    const [least, most] = [leastOf(corners), mostOf(corners)];
    if (least === most) return this.constant(least);
    return this.intern(keyOf(operator, operands), operator, operands, false, least, most);
  }

  private boolean(operator: Operator, operands: Term[]): Term {
    return this.intern(keyOf(operator, operands), operator, operands, true, 0n, 1n);
  }

  private intern(key: string, ...parts: [Operator, Term[], boolean, bigint, bigint, string?]): Term {
    let term = this.made.get(key);
    if (term === undefined) this.made.set(key, (term = new Term(this.made.size, ...parts)));
    return term;
  }
}

function keyOf(operator: Operator, operands: readonly Term[]): string {
  return `${operator} ${operands.map(({ id }) => id).join()}`;
}
