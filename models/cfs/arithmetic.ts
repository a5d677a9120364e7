/**
 * The kernels' fixed-point weighting: `deltaNs * weight * inverseWeight / 2^32`.
 *
 * The full product needs 64 bits and a double has 53, so the 32-bit factor is split into halves of 16 bits. The other
 * factor is below 2^37, so each partial product is exact. For a charge that is 137 s. A longer length can only be the
 * period of a vast queue, and takes the slow road through BigInt.
 */
const HALF = 2 ** 16;
const WORD = 2 ** 32;
const MAX_FAST_FACTOR = 2 ** 37;

/** `floor((value * factor + bias) / 2^16)`, for a value below 2^37, a factor below 2^32 and a bias of at most 2^31. */
function multiplyDropHalf(value: number, factor: number, bias: number): number {
  return value * (factor >>> 16) + Math.floor((value * (factor & 0xffff) + bias) / HALF);
}

/** 2.6.35's `calc_delta_mine`: rounds to nearest, in two steps once the first product passes 2^32. */
export function scaleRounding(deltaNs: number, weight: number, inverseWeight: number): number {
  const product = deltaNs * weight;
  if (product <= WORD) return Math.floor(multiplyDropHalf(product, inverseWeight, WORD / 2) / HALF);
  const reduced = Math.floor(product / HALF + 0.5);
  if (reduced < MAX_FAST_FACTOR) return multiplyDropHalf(reduced, inverseWeight, HALF / 2);
  const exactlyReduced = (BigInt(deltaNs) * BigInt(weight) + 0x8000n) >> 16n;
  return Number((exactlyReduced * BigInt(inverseWeight) + 0x8000n) >> 16n);
}

/** 6.1's `__calc_delta`: cuts the factor to its top 32 bits, and rounds down. */
export function scaleTruncating(deltaNs: number, weight: number, inverseWeight: number): number {
  // At most 2^18 times 2^32, and in the model never over 2^42: a weight is scaled by its own inverse or a smaller one.
  const wideFactor = weight * inverseWeight;
  const cutBits = 32 - Math.clz32(wideFactor / WORD);
  const factor = Math.floor(wideFactor / (1 << cutBits));
  if (deltaNs < MAX_FAST_FACTOR) return Math.floor(multiplyDropHalf(deltaNs, factor, 0) / (HALF >> cutBits));
  return Number((BigInt(deltaNs) * BigInt(factor)) >> BigInt(32 - cutBits));
}
