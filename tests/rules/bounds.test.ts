import { describe, expect, test } from 'vitest';
import { NEXUS_ONE } from '../../models/hardware/nexus-one.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { MS } from '../../models/time.ts';
import { starvationBound } from '../../properties/bounds/starvation.ts';
import { latenessNs } from '../../properties/bounds/turn.ts';
import { DEFAULT_ENVELOPE } from '../../properties/envelope.ts';
import { timed } from './helpers.ts';

const boundOf = ({ kernel = '2.6.35', ...platform } = {}, envelope = {}) =>
  starvationBound({ ...DEFAULT_PLATFORM, ...platform, kernel: KERNELS[kernel] }, { ...DEFAULT_ENVELOPE, ...envelope });

/** The formula of docs/starvation-bound.md in its own letters, with its terms given as numbers in ms. */
function byHand({ k, Rl, Rh, A, B, D, p, TP, e, f, L }) {
  const W0 = Math.max(Rl * (A + p) + (k - 1) * Rh * (A + p), Rl * (B + p) + (k - 1) * Rh * (D + p)) + k * TP;
  return (W0 + 7 * (k + 1) * e + L) / (1 - e * f);
}

describe('the starvation bound, worked by hand from its derivation', () => {
  const R20 = 88761 / 1024;
  const plain = { k: 1, A: 3, p: 0, L: 0, TP: 16, f: 20.1 };
  const loss = (Rh, cutRate) => (Rh * (1 + 1 / (2 * cutRate)) + 32) / MS;
  const equals = { ...plain, Rl: 1, Rh: 1, e: loss(1, 1) };
  const nice0 = { leastNice: 0 };

  test.each([
    ['two equals', {}, nice0, { ...equals, B: 13 + 1, D: 16 }],
    [
      'a heavy sleeper at cut-rate 16, whose credit outlasts any turn',
      { cutRate: 16 },
      { mostNice: -20 },
      { ...plain, Rl: 16 * R20, Rh: 16 * R20, B: 0, D: 0, e: loss(16 * R20, 16) },
    ],
    [
      'three equals on 2.6.35, with buddies',
      {},
      { ...nice0, tasks: 3 },
      { ...equals, k: 2, p: 1, B: 14, D: 17, f: 40.1 },
    ],
    [
      'three equals on 6.1, with a next buddy',
      { kernel: '6.1' },
      { ...nice0, tasks: 3 },
      { ...equals, k: 2, p: 1, B: 14, D: 17, f: 40.1 },
    ],
    ['two equals on 6.1, with none', { kernel: '6.1' }, nice0, { ...equals, B: 14, D: 16 }],
    [
      'three equals on 2.6.35 with a long latency, and so no buddies',
      { sysctl: { sched_latency_ns: 20 * MS } },
      { ...nice0, tasks: 3 },
      { ...equals, k: 2, A: 10, B: 21, D: 30, TP: 30, f: 40.1 },
    ],
    [
      'a slice that 6.1 raises to the minimum granularity',
      { kernel: '6.1', sysctl: { sched_min_granularity_ns: 8 * MS } },
      nice0,
      { ...equals, B: 18 + 1, D: 21, TP: 18 },
    ],
    [
      'the same on 2.6.35, which does not, and has buddies at once',
      { sysctl: { sched_min_granularity_ns: 8 * MS } },
      nice0,
      { ...equals, p: 1, B: 18 + 1, D: 22, TP: 26 },
    ],
    [
      "the paper's kernel",
      { kernel: 'paper' },
      { ...nice0, tasks: 3 },
      { ...equals, k: 2, p: 6, B: 16, D: 19, f: 40.1 },
    ],
    [
      'a light victim, whose granularity counts',
      {},
      { ...nice0, tasks: 3, victimNice: 5 },
      ((t) => ({ ...equals, k: 2, p: 1024 / 335, B: t + 1, D: t + 4, f: 40.1 }))(
        (((6 * 335) / 1359 + 10) * 1024) / 335,
      ),
    ],
    [
      'hardware that is late by 2 ms, with long sleeps',
      { hardware: timed({ maxNonPreemptibleNs: 2 * MS }), cutRate: 64 },
      { ...nice0, minRunNs: MS },
      { k: 1, Rl: 64, Rh: 64, A: 3 + 2 / 64, B: 0, D: 0, p: 0, TP: 18, L: 2, e: loss(64, 64), f: 3.2 },
    ],
  ])('%s', (_, platform, envelope, terms) => {
    // The code also allows for a few nanoseconds of rounding in the victim's own turn.
    const ratio = boundOf(platform, envelope).boundNs / MS / byHand(terms);
    expect(ratio).toBeGreaterThan(1 - 2e-5);
    expect(ratio).toBeLessThan(1 + 5e-5);
  });

  test('takes the lightest task that gives the longest wait', () => {
    const [wide, heavyOnly] = [19, -20].map((mostNice) => boundOf({ cutRate: 16 }, { tasks: 4, mostNice }).boundNs);
    expect(wide).toBeGreaterThan(10 * heavyOnly);
  });

  test('is only the rounding at the edges for a task that is alone', () => {
    expect(boundOf({}, { tasks: 1 }).boundNs / (7 * loss(R20, 1) * MS)).toBeCloseTo(1, 2);
  });

  test('counts a switch, a section, an interrupt for each task and two more, the ticks meanwhile and the clock', () => {
    const busyNs = 17_140 + 2 * MS + (3 + 2) * 20_000;
    const lateNs = latenessNs({ ...DEFAULT_PLATFORM, hardware: NEXUS_ONE }, 3);
    expect(lateNs).toBe(Math.ceil(busyNs / (1 - 20_000 / (10 * MS))) + 2 * 30_518);
  });
});

test.each([
  ['with a feature', {}, { allow: ['yield', 'rt'] }, /does not cover yield, rt/],
  ['at a vast cut-rate', { cutRate: 1024 }, {}, /rounding loses all/],
  [
    'on a coarse clock',
    { hardware: timed({ clockResolutionNs: 31, contextSwitchNs: 20, interruptNs: 10 }) },
    {},
    /clock is so coarse/,
  ],
])('there is no bound %s', (_, platform, envelope, reason) => {
  expect(boundOf(platform, envelope)).toEqual({ boundNs: null, reason: expect.stringMatching(reason) });
});

test('there is a bound for a clock that steps within a switch and an interrupt', () => {
  const hardware = timed({ clockResolutionNs: 30, contextSwitchNs: 20, interruptNs: 10 });
  expect(boundOf({ hardware }).boundNs).toBeGreaterThan(0);
});
