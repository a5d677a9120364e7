import fc, { type Arbitrary } from 'fast-check';
import { MAX_NICE, MIN_NICE } from '../../models/policy.ts';
import { US } from '../../models/time.ts';

/** Whole microseconds, with every order of magnitude as likely as the next. It shrinks to round, small numbers. */
export function lengthsNs(leastNs: number, mostNs: number): Arbitrary<number> {
  const decades = Math.ceil(Math.log10(mostNs / leastNs));
  return fc
    .tuple(fc.nat(decades - 1), fc.integer({ min: 1, max: 9 }), fc.nat(99))
    .map(([decade, digit, rest]) =>
      Math.min(mostNs, Math.round((leastNs * 10 ** decade * (digit + rest / 100)) / US) * US),
    );
}

export const nices: Arbitrary<number> = fc.oneof(
  fc.integer({ min: MIN_NICE, max: MAX_NICE }),
  fc.constantFrom(0, MIN_NICE),
);

/** `pinned` if it is given, and otherwise any of `choices`. */
export function unlessPinned<T>(pinned: T | undefined, choices: Arbitrary<T>): Arbitrary<T> {
  return pinned === undefined ? choices : fc.constant(pinned);
}
