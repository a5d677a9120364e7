import type { Scheme } from './experiments.ts';

/** What Linux 2.6.35 did in QEMU. A test holds these figures to the recordings in tests/fixtures/kernel-traces. */
export interface RecordedAlarm {
  readonly groups: number;
  readonly scheme: Scheme;
  readonly maxDelayUs: number;
  readonly meanDelayUs: number;
  readonly roundUs: number;
}

const ALARM_ROWS: readonly (readonly [
  groups: number,
  Scheme,
  maxDelayUs: number,
  meanDelayUs: number,
  roundUs: number,
])[] = [
  [1, 'cfs', 52190, 8972, 330600],
  [1, 'mcfs-4', 43532, 7058, 329100],
  [1, 'mcfs-8', 52983, 1600, 326900],
  [1, 'mcfs-16', 52056, 2233, 330400],
  [1, 'mcfs-32', 53045, 4240, 332800],
  [1, 'rt', 28, 9, 331500],
  [3, 'cfs', 143810, 17974, 958500],
  [3, 'mcfs-4', 145250, 8871, 964000],
  [3, 'mcfs-8', 103544, 6651, 962900],
  [3, 'mcfs-16', 43235, 4669, 959300],
  [3, 'mcfs-32', 149166, 5026, 960600],
  [3, 'rt', 291, 10, 965000],
  [5, 'cfs', 256845, 19577, 1593100],
  [5, 'mcfs-4', 261961, 17319, 1607500],
  [5, 'mcfs-8', 261507, 12423, 1606400],
  [5, 'mcfs-16', 187956, 13175, 1610500],
  [5, 'mcfs-32', 159046, 6651, 1598500],
  [5, 'rt', 41, 9, 1604400],
  [10, 'cfs', 512750, 21653, 3177600],
  [10, 'mcfs-4', 478485, 18939, 3210100],
  [10, 'mcfs-8', 509481, 18343, 3211100],
  [10, 'mcfs-16', 492889, 18134, 3218700],
  [10, 'mcfs-32', 409674, 14249, 3209000],
  [10, 'rt', 37, 9, 3199000],
];

/** One run of 30 s each. */
export const RECORDED_ALARM: readonly RecordedAlarm[] = ALARM_ROWS.map(
  ([groups, scheme, maxDelayUs, meanDelayUs, roundUs]) => ({ groups, scheme, maxDelayUs, meanDelayUs, roundUs }),
);

export const RECORDED_HOGS = {
  /** Two equal tasks for 2 s, at cut-rates 1 and 16. */
  switches: { cfs: 202, mcfs16: 202 },
  /** The longest wait of a nice-0 task at cut-rate 32, beside one that wakes at nice -1 or at nice -20. */
  waitUs: { oneStep: 124_928, twentySteps: 8_324_297 },
  /** The ratio of the CPU times at nice 0 and nice 1, less one, in percent. */
  niceStepPercent: 24,
};
