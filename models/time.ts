/** Time is whole nanoseconds in a double, which is exact for 104 days. */
export const US = 1_000;
export const MS = 1_000_000;
export const SECOND = 1_000_000_000;

export function toUs(timeNs: number): number {
  return Math.floor(timeNs / US);
}

/** Three significant digits in the unit that suits: "4.17 s", "52.2 ms", "397 us". */
export function formatNs(timeNs: number): string {
  const size = Number(Math.abs(timeNs).toPrecision(3));
  const [unitNs, unit] = size >= SECOND ? [SECOND, 's'] : size >= MS ? [MS, 'ms'] : size >= US ? [US, 'us'] : [1, 'ns'];
  const value = timeNs / unitNs;
  return timeNs === 0 ? '0' : `${Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3))} ${unit}`;
}

export function formatUs(timeUs: number): string {
  return formatNs(timeUs * US);
}
