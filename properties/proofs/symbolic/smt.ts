import type { Term } from './term.ts';

export interface Query {
  /** SMT-LIB declarations and assertions. */
  readonly text: string;
  /** The names of the inputs, by their symbols in the text. */
  readonly inputs: ReadonlyMap<string, string>;
}

const numeral = (value: bigint): string => (value < 0n ? `(- ${-value})` : String(value));

function symbolOf(term: Term): string {
  if (term.operator !== 'constant') return `t${term.id}`;
  return term.isBoolean ? String(term.least === 1n) : numeral(term.least);
}

/** Asks whether `goal` can be true. The range of a product or a quotient is stated, to spare the solver finding it. */
export function queryOf(goal: Term): Query {
  const terms = new Set([goal]);
  for (const term of terms) for (const operand of term.operands) terms.add(operand);
  const ordered = [...terms].filter(({ operator }) => operator !== 'constant').sort((a, b) => a.id - b.id);
  const lines = ordered.flatMap((term) => {
    const { operator, operands, isBoolean, least, most } = term;
    const range = `(assert (<= ${numeral(least)} ${symbolOf(term)} ${numeral(most)}))`;
    if (operator === 'input') return [`(declare-const ${symbolOf(term)} Int)`, range];
    const [a, b] = operands.map(symbolOf);
    // Spelt out, a remainder cancels against its quotient.
    const body =
      operator === 'mod' ? `(- ${a} (* ${b} (div ${a} ${b})))` : `(${operator} ${operands.map(symbolOf).join(' ')})`;
    const definition = `(define-fun ${symbolOf(term)} () ${isBoolean ? 'Bool' : 'Int'} ${body})`;
    const isNonlinear = ['*', 'div'].includes(operator) && !operands.some(({ isConstant }) => isConstant);
    return isNonlinear ? [definition, range] : [definition];
  });
  const inputs = ordered.filter(({ operator }) => operator === 'input');
  return {
    text: [...lines, `(assert ${symbolOf(goal)})`].join('\n'),
    inputs: new Map(inputs.map((term) => [symbolOf(term), term.name])),
  };
}
