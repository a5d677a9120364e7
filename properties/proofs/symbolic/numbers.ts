import { type Path, Untranslatable } from './paths.ts';
import { Term, type Terms } from './term.ts';

/**
 * A number or a bigint that depends on the inputs: `top / bottom`. A double holds that exactly while the top is within
 * 2^53 and the bottom is a power of two. Each operation notes a gap for the inputs on which its result would not be so.
 */
export class Unknown {
  constructor(
    readonly top: Term,
    readonly bottom: Term,
    readonly isBig = false,
  ) {}

  [Symbol.toPrimitive](): never {
    throw new Untranslatable('code that is not translated computes with an input');
  }
}

const EXACT_LIMIT = 2n ** 53n;

export function isSymbolic(value: unknown): value is Unknown | Term {
  return value instanceof Unknown || value instanceof Term;
}

export function whole(terms: Terms, top: Term, isBig = false): Unknown | number | bigint {
  if (top.isConstant) return isBig ? top.least : Number(top.least);
  return new Unknown(top, terms.constant(1n), isBig);
}

export function lift(terms: Terms, value: unknown): Unknown {
  if (value instanceof Unknown) return value;
  if (typeof value === 'bigint') return new Unknown(terms.constant(value), terms.constant(1n), true);
  if (typeof value !== 'number' || !Number.isFinite(value)) throw new Untranslatable('arithmetic on no finite number');
  let [top, bottom] = [value, 1n];
  for (; !Number.isInteger(top); bottom *= 2n) top *= 2;
  return new Unknown(terms.constant(BigInt(top)), terms.constant(bottom));
}

/** Any other quotient has been rounded, and may only go on to `floor`. */
export function exact(terms: Terms, value: unknown): Unknown {
  const lifted = lift(terms, value);
  const { isConstant, least } = lifted.bottom;
  if (!isConstant || (least & (least - 1n)) !== 0n || least > EXACT_LIMIT ** 2n) {
    throw new Untranslatable('a quotient is used before it is rounded to a whole number');
  }
  return lifted;
}

export function integerOf(terms: Terms, value: unknown): Term {
  const { top, bottom } = lift(terms, value);
  if (bottom.most !== 1n) throw new Untranslatable('a fraction stands where a whole number must');
  return top;
}

export function checked(path: Path, top: Term, bottom: Term, isBig: boolean): Unknown {
  const { terms } = path;
  if (!isBig && (top.least <= -EXACT_LIMIT || top.most >= EXACT_LIMIT)) {
    const fits = [terms.less(terms.constant(-EXACT_LIMIT), top), terms.less(top, terms.constant(EXACT_LIMIT))];
    path.noteGap(terms.not(terms.and(fits)), 'a result reaches 2^53, past which a double is not exact');
  }
  return new Unknown(top, bottom, isBig);
}

/**
 * Right for a rounded quotient too: with a top below 2^53, rounding moves it by less than 1 over the bottom, and so
 * never onto the next whole number.
 */
export function floor(terms: Terms, { top, bottom }: Unknown): Term {
  return terms.divide(top, bottom);
}

export function negate(terms: Terms, { top, bottom, isBig }: Unknown): Unknown {
  return new Unknown(terms.subtract(terms.constant(0n), top), bottom, isBig);
}

export function ceil(terms: Terms, value: Unknown): Term {
  return terms.subtract(terms.constant(0n), floor(terms, negate(terms, value)));
}

export function truncate(terms: Terms, value: Unknown): Term {
  if (value.bottom.most === 1n) return value.top;
  return terms.choose(terms.less(value.top, terms.constant(0n)), ceil(terms, value), floor(terms, value));
}

/** The lowest bits of a two's complement, read as unsigned or as signed. */
export function wrap(path: Path, value: Term, bits: bigint, isSigned: boolean): Term {
  const { terms } = path;
  const [size, offset] = [2n ** bits, isSigned ? 2n ** (bits - 1n) : 0n];
  const fits = [terms.less(terms.constant(-offset - 1n), value), terms.less(value, terms.constant(size - offset))];
  // A value nearly always fits, and a path of its own keeps that case simple for the solver.
  if (path.branch(terms.and(fits))) return value;
  const wrapped = terms.modulo(terms.add(value, terms.constant(offset)), terms.constant(size));
  return terms.subtract(wrapped, terms.constant(offset));
}

/** The tops of two exact values over one bottom, and that bottom. */
export function aligned(terms: Terms, left: unknown, right: unknown): [Term, Term, Term] {
  const [a, b] = [exact(terms, left), exact(terms, right)];
  const bottom = a.bottom.least > b.bottom.least ? a.bottom : b.bottom;
  const topOf = (value: Unknown): Term => terms.multiply(value.top, terms.constant(bottom.least / value.bottom.least));
  return [topOf(a), topOf(b), bottom];
}

export function select(terms: Terms, condition: Term, left: unknown, right: unknown): Unknown {
  const [a, b, bottom] = aligned(terms, left, right);
  const { isBig } = lift(terms, left);
  if (isBig !== lift(terms, right).isBig) throw new Untranslatable('a result may be a number or a bigint');
  return new Unknown(terms.choose(condition, a, b), bottom, isBig);
}
