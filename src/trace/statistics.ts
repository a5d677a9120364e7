/** The nearest-rank quantile of values in rising order: always one of the values. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? NaN;
}

/** The mean of the middle half. Like a median it ignores outliers, and it resolves less than a timestamp's step. */
export function midmean(values: readonly number[]): number {
  const cut = Math.floor(values.length / 4);
  const middle = Float64Array.from(values)
    .sort()
    .subarray(cut, values.length - cut);
  return middle.reduce((sum, value) => sum + value, 0) / middle.length;
}
