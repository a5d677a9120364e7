import { floorDivide, type Operator, type Term } from './term.ts';

type Rule = (values: bigint[]) => bigint | boolean;

const RULES: Record<Exclude<Operator, 'input' | 'constant'>, Rule> = {
  '+': ([a = 0n, b = 0n]) => a + b,
  '-': ([a = 0n, b = 0n]) => a - b,
  '*': ([a = 0n, b = 0n]) => a * b,
  div: ([a = 0n, b = 1n]) => floorDivide(a, b),
  mod: ([a = 0n, b = 1n]) => a - b * floorDivide(a, b),
  ite: ([condition, a = 0n, b = 0n]) => (condition === 1n ? a : b),
  '<': ([a = 0n, b = 0n]) => a < b,
  '=': ([a, b]) => a === b,
  not: ([a]) => a === 0n,
  and: (all) => !all.includes(0n),
  or: (all) => all.includes(1n),
};

/** Works terms out for given inputs, with no solver. An input that is not given takes its least value. */
export function evaluator(inputs: ReadonlyMap<string, number>): (term: Term) => bigint {
  const known = new Map<Term, bigint>();
  return function valueOf(term): bigint {
    const { operator, operands, least, most } = term;
    if (operator === 'input' || operator === 'constant') return BigInt(inputs.get(term.name) ?? least);
    const value = known.get(term) ?? BigInt(RULES[operator](operands.map(valueOf)));
    if (value < least || value > most) throw new Error(`a term of "${operator}" has left its range`);
    known.set(term, value);
    return value;
  };
}
