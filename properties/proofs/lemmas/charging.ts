import { updateCurr } from '../../../models/cfs/accounting.ts';
import { NICE_0_WEIGHT } from '../../../models/cfs/weights.ts';
import { defineLemma } from '../lemma.ts';
import { ANY_SETTINGS, anyQueue, anyRunning, anyWaiting, MOST_CARRY, MOST_CHARGE_NS, MOST_CUT_RATE } from './states.ts';

export const chargeNeverLowers = defineLemma({
  name: 'charge-never-lowers-vruntime',
  statement: 'A charge never lowers a vruntime',
  scope: `charges up to 68 s; ${ANY_SETTINGS}`,
  given: (any, platform) => ({ running: anyRunning(any, anyQueue(any, platform)) }),
  holds({ running }) {
    const beforeNs = running.vruntimeNs;
    updateCurr(running.queue);
    // Every lemma assumes this of the carry.
    return running.vruntimeNs >= beforeNs && running.carry >= 0 && running.carry <= MOST_CARRY;
  },
});

export const minVruntimeNeverFalls = defineLemma({
  name: 'min-vruntime-never-falls',
  statement: 'min_vruntime never falls, and never rises past a runnable entity',
  scope: 'any vruntimes, with or without a current and a leftmost',
  given(any, platform) {
    const queue = anyQueue(any, platform);
    const runnable = anyWaiting(any, queue, any.oneOf('waiting', { none: [], some: ['leftmost'] }));
    const current = any.oneOf('current', { none: null, runnable: true, 'going to sleep': false });
    if (current !== null) anyRunning(any, queue).onQueue = current;
    return { queue, runnable: current && queue.curr ? [...runnable, queue.curr] : runnable };
  },
  holds({ queue, runnable }) {
    const beforeNs = queue.minVruntimeNs;
    queue.kernel.updateMinVruntime(queue);
    for (const { vruntimeNs } of runnable) if (queue.minVruntimeNs > Math.max(beforeNs, vruntimeNs)) return false;
    return queue.minVruntimeNs >= beforeNs;
  },
});

const SHIFTS = Array.from({ length: Math.log2(MOST_CUT_RATE) + 1 }, (_, shift) => shift);

export const shiftEqualsDivision = defineLemma({
  name: 'shift-equals-division',
  statement: 'At a cut-rate of 2^k, a charge adds the weighted delta without its lowest k bits',
  scope: 'k from 0 to 20; weighted deltas up to 68 s',
  given(any, platform) {
    const running = anyRunning(any, anyQueue(any, platform));
    const cutRate = 2 ** any.oneOf('k', Object.fromEntries(SHIFTS.entries()));
    Object.assign(running.queue.tunables, { cutRate });
    Object.assign(running, { weight: NICE_0_WEIGHT, inverseWeight: 2 ** 22, carry: 0 });
    const [high, low] = [any.integer('highBits', 0, MOST_CHARGE_NS), any.integer('lowBits', 0, MOST_CUT_RATE)];
    return { running, cutRate, high, low };
  },
  assumes: ({ running, cutRate, high, low }) =>
    low < cutRate && BigInt(running.queue.rq.clockNs) === BigInt(high) * BigInt(cutRate) + BigInt(low),
  holds: ({ running: { queue }, running, high }) =>
    queue.kernel.vruntimeDeltaNs(queue, running, queue.rq.clockNs) === high,
});

/** These are the errors that the starvation bound allows for. Both sides are counted in 2^-22 ns of weighted time. */
export const roundingLossBounded = defineLemma({
  name: 'rounding-loss-bounded',
  statement: 'A charge is exact but for 32 ns before weighting, half a nanosecond in it, and 1 ns after the cut',
  scope: `charges up to 68 s; ${ANY_SETTINGS}`,
  given: (any, platform) => ({ running: anyRunning(any, anyQueue(any, platform)) }),
  assumes: ({ running }) => running.weight !== NICE_0_WEIGHT || running.inverseWeight === 2 ** 22,
  holds({ running }) {
    const { queue } = running;
    const [carried, inverse, unit] = [BigInt(running.carry), BigInt(running.inverseWeight), 2n ** 22n];
    const cutRate = BigInt(queue.tunables.cutRate);
    const gained = BigInt(queue.kernel.vruntimeDeltaNs(queue, running, queue.rq.clockNs)) * cutRate * unit;
    const [exact, error] = [BigInt(queue.rq.clockNs) * inverse, 32n * inverse + unit / 2n];
    return gained >= exact - error - cutRate * unit && gained <= exact + error + carried * unit;
  },
});
