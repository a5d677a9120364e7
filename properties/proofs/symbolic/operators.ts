import { aligned, checked, exact, integerOf, isSymbolic, lift, negate, truncate, Unknown, wrap } from './numbers.ts';
import { type Path, Untranslatable } from './paths.ts';
import { Term, type Terms } from './term.ts';

/** JavaScript's operators, on values that may depend on the inputs. A boolean that does is a `Term`. */
const CONCRETE = new Map<string, (a: number, b: number) => unknown>([
  ['+', (a, b) => a + b], ['-', (a, b) => a - b], ['*', (a, b) => a * b], ['/', (a, b) => a / b],
  ['%', (a, b) => a % b], ['**', (a, b) => a ** b], ['&', (a, b) => a & b], ['|', (a, b) => a | b],
  ['<<', (a, b) => a << b], ['>>', (a, b) => a >> b], ['>>>', (a, b) => a >>> b],
  ['<', (a, b) => a < b], ['<=', (a, b) => a <= b], ['>', (a, b) => a > b], ['>=', (a, b) => a >= b],
  ['===', (a, b) => a === b], ['!==', (a, b) => a !== b],
]); // prettier-ignore

export function truthOf(terms: Terms, value: unknown): Term {
  if (value instanceof Unknown) return terms.not(terms.equal(value.top, terms.constant(0n)));
  return value instanceof Term ? value : value ? terms.true : terms.false;
}

export function unary(path: Path, operator: string, value: unknown): unknown {
  const { terms } = path;
  if (operator === '!') return isSymbolic(value) ? terms.not(truthOf(terms, value)) : !value;
  if (operator === 'void') return undefined;
  if (operator === '-') return isSymbolic(value) ? negate(terms, lift(terms, value)) : -(value as number);
  throw new Untranslatable(`the operator ${operator}`);
}

export function binary(path: Path, operator: string, left: unknown, right: unknown): unknown {
  const concrete = CONCRETE.get(operator);
  if (concrete === undefined) throw new Untranslatable(`the operator ${operator}`);
  if (!isSymbolic(left) && !isSymbolic(right)) return concrete(left as number, right as number);
  const { terms } = path;
  if (operator === '===') return same(terms, left, right);
  if (operator === '!==') return terms.not(same(terms, left, right));
  if (operator === '<') return less(terms, left, right);
  if (operator === '>') return less(terms, right, left);
  if (operator === '<=') return terms.not(less(terms, right, left));
  if (operator === '>=') return terms.not(less(terms, left, right));
  const [a, b] = [exact(terms, left), exact(terms, right)];
  if (a.isBig !== b.isBig) throw new Untranslatable('a number meets a bigint');
  return ['+', '-', '*', '/', '%'].includes(operator)
    ? arithmetic(path, operator, a, b)
    : bitwise(path, operator, a, b);
}

export function less(terms: Terms, left: unknown, right: unknown): Term {
  if (left === -Infinity || right === Infinity) return terms.true;
  if (left === Infinity || right === -Infinity) return terms.false;
  const [a, b] = aligned(terms, left, right);
  return terms.less(a, b);
}

function typeOf(value: unknown): string {
  if (value instanceof Unknown) return value.isBig ? 'bigint' : 'number';
  return value instanceof Term ? 'boolean' : typeof value;
}

function same(terms: Terms, left: unknown, right: unknown): Term {
  const isEndless = [left, right].some((value) => typeof value === 'number' && !Number.isFinite(value));
  if (isEndless || typeOf(left) !== typeOf(right)) return terms.false;
  if (typeOf(left) === 'boolean') return terms.equal(truthOf(terms, left), truthOf(terms, right));
  const [a, b] = aligned(terms, left, right);
  return terms.equal(a, b);
}

function arithmetic(path: Path, operator: string, a: Unknown, b: Unknown): Unknown {
  const { terms } = path;
  const { isBig } = a;
  if (operator === '*') return checked(path, terms.multiply(a.top, b.top), terms.multiply(a.bottom, b.bottom), isBig);
  const [left, right, bottom] = aligned(terms, a, b);
  if (operator === '+') return checked(path, terms.add(left, right), bottom, isBig);
  if (operator === '-') return checked(path, terms.subtract(left, right), bottom, isBig);
  const quotient = checked(path, left, positive(path, right), isBig);
  if (operator === '/') return isBig ? new Unknown(truncate(terms, quotient), bottom, true) : quotient;
  const size = (value: Unknown): Unknown => new Unknown(terms.modulo(value.top, quotient.bottom), bottom, isBig);
  const isNegative = path.branch(terms.less(left, terms.constant(0n)));
  return isNegative ? negate(terms, size(negate(terms, quotient))) : size(quotient);
}

function positive(path: Path, divisor: Term): Term {
  const { terms } = path;
  if (divisor.least >= 1n) return divisor;
  if (!path.branch(terms.less(terms.constant(0n), divisor))) throw new Untranslatable('a divisor is not positive');
  return terms.atLeast(divisor, 1n);
}

function bitwise(path: Path, operator: string, a: Unknown, b: Unknown): Unknown {
  const { terms } = path;
  const word = (value: Term): Term => (a.isBig ? value : wrap(path, value, 32n, operator !== '>>>'));
  const result = (top: Term): Unknown => new Unknown(top, terms.constant(1n), a.isBig);
  const [value, other] = [word(truncate(terms, a)), path.split(integerOf(terms, b))];
  if (operator === '|' && other === 0n) return result(value);
  if (operator === '&' && other >= 0n && other < 2n ** 31n && (other & (other + 1n)) === 0n) {
    return result(terms.modulo(truncate(terms, a), terms.constant(other + 1n)));
  }
  if (!['<<', '>>', '>>>'].includes(operator) || (a.isBig && other < 0n)) {
    throw new Untranslatable(`the operator ${operator} on an input`);
  }
  const power = terms.constant(2n ** (a.isBig ? other : other & 31n));
  return result(operator === '<<' ? word(terms.multiply(value, power)) : terms.divide(value, power));
}
