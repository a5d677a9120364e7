import { expect, test } from 'vitest';
import { scaleRounding, scaleTruncating } from '../../models/cfs/arithmetic.ts';
import { Random } from '../../models/random.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { randomValues, runPlainly, translate } from '../../properties/proofs/runs.ts';
import { evaluator } from '../../properties/proofs/symbolic/evaluate.ts';

/** The translator is trusted, so it is held to the engine: the formula must give the number that the code does. */
const SIGNED = [-(2 ** 40), 2 ** 40];
const SMALL = [1, 4000];

function sumsDigits(a, b) {
  let sum = 0;
  for (let place = 1; place < 10_000; place *= 10) {
    if (place === 10) continue;
    if (b < place) break;
    sum += Math.floor(b / place) % 10;
  }
  for (const [factor = 1, term] of [
    [undefined, a],
    [2, b],
  ])
    sum -= factor * term;
  return sum;
}

test.each([
  [
    'rounding',
    (a, b) => Math.floor(a / b) + 3 * Math.ceil(a / b) + 9 * Math.trunc(a / b) + Math.round(a / 4),
    SIGNED,
    SMALL,
  ],
  ['remainders', (a, b) => (a % b) + Number(BigInt(a) / BigInt(b)) + Number(BigInt(a) % BigInt(b)), SIGNED, SMALL],
  ['32-bit shifts', (a) => (a >> 3) + (a >>> 5) + (a << 7) + (a >> 33), SIGNED, SMALL],
  ['masks', (a) => (a & 0xff) + (a | 0) + Math.clz32(a), SIGNED, SMALL],
  [
    'wide integers',
    (a) => Number(BigInt.asIntN(20, BigInt(a) << 3n) + BigInt.asUintN(9, BigInt(a) >> 2n)),
    SIGNED,
    SMALL,
  ],
  ['extremes', (a, b) => Math.max(a, b, -7) - Math.min(a, -b, Infinity) + Math.abs(a), SIGNED, SMALL],
  ['logic', (a, b) => (b % 2 || (a <= b && 5) || 7) + (!(a >= -b) ? 1 : a !== 1 ? 2 : ([][0] ?? 3)), SIGNED, SMALL],
  ['loops and patterns', sumsDigits, SIGNED, SMALL],
  ["2.6.35's weighting", (a, b) => scaleRounding(a, 1024, b), [0, 2 ** 36], [2 ** 13, 2 ** 31]],
  ["6.1's weighting", (a, b) => scaleTruncating(a, 1024, b), [0, 2 ** 36], [2 ** 13, 2 ** 31]],
])('the formula of %s agrees with the running code', (_, code, first, second) => {
  const lemma = {
    given: (any) => ({
      a: any.integer('a', ...first),
      b: any.integer('b', ...second),
      c: any.integer('c', -(2 ** 52), 2 ** 52),
    }),
    holds: ({ a, b, c }) => code(a, b) === c,
  };
  const { when } = translate(lemma, DEFAULT_PLATFORM);
  const choose = randomValues(new Random(1));
  for (let round = 0; round < 60; round++) {
    const { a, b } = runPlainly(lemma, DEFAULT_PLATFORM, choose).state;
    const holdsAt = (c) => evaluator(new Map(Object.entries({ a, b, c })))(when.holds);
    expect([a, b, holdsAt(code(a, b)), holdsAt(code(a, b) + 1)]).toEqual([a, b, 1n, 0n]);
  }
});
