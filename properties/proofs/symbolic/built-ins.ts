import { ceil, checked, floor, integerOf, isSymbolic, lift, negate, select, truncate, whole, wrap } from './numbers.ts';
import { binary, less } from './operators.ts';
import { type Path, Untranslatable } from './paths.ts';

type BuiltIn = (path: Path, values: readonly unknown[]) => unknown;

function extreme(isMax: boolean): BuiltIn {
  const neutral = isMax ? -Infinity : Infinity;
  return ({ terms }, values) =>
    values
      .filter((value) => value !== neutral)
      .reduce((a, b) => select(terms, isMax ? less(terms, a, b) : less(terms, b, a), b, a));
}

function rounding(round: typeof floor): BuiltIn {
  return ({ terms }, [value]) => whole(terms, round(terms, lift(terms, value)));
}

function lowBits(isSigned: boolean): BuiltIn {
  return (path, [bits, value]) =>
    whole(path.terms, wrap(path, integerOf(path.terms, value), BigInt(bits as number), isSigned), true);
}

const countLeadingZeros: BuiltIn = (path, [value]) => {
  const { terms } = path;
  const word = wrap(path, truncate(terms, lift(terms, value)), 32n, false);
  let bits = 0n;
  while (!path.branch(terms.less(word, terms.constant(2n ** bits)))) bits++;
  return 32 - Number(bits);
};

const toNumber: BuiltIn = (path, [value]) => {
  const { top, bottom } = lift(path.terms, value);
  return checked(path, top, bottom, false);
};

const BUILT_INS = new Map<unknown, BuiltIn>([
  [Math.floor, rounding(floor)],
  [Math.ceil, rounding(ceil)],
  [Math.trunc, rounding(truncate)],
  [Math.round, (path, [value]) => rounding(floor)(path, [binary(path, '+', value, 0.5)])],
  [Math.max, extreme(true)],
  [Math.min, extreme(false)],
  [Math.abs, (path, [value]) => extreme(true)(path, [value, negate(path.terms, lift(path.terms, value))])],
  [Math.clz32, countLeadingZeros],
  [BigInt, ({ terms }, [value]) => whole(terms, integerOf(terms, value), true)],
  [BigInt.asIntN, lowBits(true)],
  [BigInt.asUintN, lowBits(false)],
  [Number, toNumber],
]);

/** Only functions that keep no state are known. Any other could answer differently in a real run. */
export function callBuiltIn(path: Path, callee: (...values: unknown[]) => unknown, values: unknown[]): unknown {
  const builtIn = BUILT_INS.get(callee);
  if (builtIn === undefined) throw new Untranslatable(`a call of ${callee.name}`);
  return values.some(isSymbolic) ? builtIn(path, values) : callee(...values);
}
