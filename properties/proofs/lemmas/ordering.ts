import { calcDeltaFair } from '../../../models/cfs/accounting.ts';
import type { Entity } from '../../../models/cfs/entity.ts';
import { placeWakingEntity } from '../../../models/cfs/placement.ts';
import { defineLemma } from '../lemma.ts';
import { ANY_SETTINGS, anyQueue, anyRunning, anySleeper, anyWaiting, inOrder } from './states.ts';

export const placementBoundsCredit = defineLemma({
  name: 'placement-bounds-credit',
  statement: 'A sleeper wakes at most half a latency behind min_vruntime, never lower than it was, and with no penalty',
  scope: `any vruntimes; ${ANY_SETTINGS}`,
  given(any, platform) {
    const policy = any.oneOf('policy', { other: 'SCHED_OTHER', batch: 'SCHED_BATCH', idle: 'SCHED_IDLE' } as const);
    return { sleeper: anySleeper(any, anyQueue(any, platform), 'sleeper', policy) };
  },
  holds({ sleeper }) {
    const { queue, vruntimeNs: beforeNs } = sleeper;
    const { latencyNs, minGranularityNs } = queue.tunables;
    // 6.1 gives SCHED_IDLE half the minimum granularity, which can be set above the latency.
    const twiceCreditNs = sleeper.isIdlePolicy ? Math.max(latencyNs, minGranularityNs) : latencyNs;
    placeWakingEntity(queue, sleeper);
    const afterNs = sleeper.vruntimeNs;
    if (afterNs < beforeNs || afterNs > Math.max(beforeNs, queue.minVruntimeNs)) return false;
    return 2n * BigInt(queue.minVruntimeNs - afterNs) <= BigInt(twiceCreditNs);
  },
});

export const pickWithinGranularity = defineLemma({
  name: 'pick-within-granularity',
  statement: 'A pick is the leftmost, or a buddy that leads it by at most the wake-up granularity',
  scope: `3 waiting and the current, any buddy marks; ${ANY_SETTINGS}`,
  given(any, platform) {
    const queue = anyQueue(any, platform);
    const waiting = anyWaiting(any, queue, ['first', 'second', 'third']);
    const picksInPlace = platform.kernel.base === '6.1' && any.oneOf('current', { 'put back': false, running: true });
    const curr = picksInPlace ? anyRunning(any, queue) : null;
    const [first, second, third] = waiting as [Entity, Entity, Entity];
    const marks = { none: null, first, second, third, ...(curr && { curr }) };
    for (const mark of ['next', 'last', 'skip'] as const)
      queue[mark] = any.oneOf(curr ? mark : `${mark}Waiting`, marks) ?? null;
    return { queue, waiting, curr };
  },
  assumes: ({ waiting }) => inOrder(waiting),
  holds({ queue, waiting, curr }) {
    const first = waiting[0] as Entity;
    const leftmost = curr !== null && curr.vruntimeNs < first.vruntimeNs ? curr : first;
    leftmost.setLoad(leftmost);
    const { next, last, skip } = queue;
    const pick = queue.kernel.pickNextEntity(queue, curr);
    const leadNs = pick.vruntimeNs - leftmost.vruntimeNs;
    if (!(leadNs > 0)) return true;
    const isBuddy = pick === next || pick === last || leftmost === skip;
    return isBuddy && leadNs <= calcDeltaFair(queue, leftmost, queue.tunables.wakeupGranularityNs);
  },
});

export const comparisonSurvivesWrap = defineLemma({
  name: 'comparison-survives-wrap',
  statement: "The tree orders two entities as the kernel's signed difference of their 64-bit vruntimes does",
  scope: 'any origin up to 2^96 ns, so across any wrap-around',
  given(any, platform) {
    const queue = anyQueue(any, platform);
    const [resident] = anyWaiting(any, queue, ['resident']) as [Entity];
    const [high, low] = [any.integer('originHighBits', 0, 2 ** 48), any.integer('originLowBits', 0, 2 ** 48)];
    return { resident, newcomer: anySleeper(any, queue, 'newcomer'), high, low };
  },
  holds({ resident, newcomer, high, low }) {
    const origin = (BigInt(high) << 48n) + BigInt(low);
    const residentKey = BigInt.asUintN(64, origin + BigInt(resident.vruntimeNs));
    const newcomerKey = BigInt.asUintN(64, origin + BigInt(newcomer.vruntimeNs));
    const { timeline } = resident.queue;
    timeline.insert(newcomer);
    return (timeline.leftmost === newcomer) === BigInt.asIntN(64, newcomerKey - residentKey) < 0n;
  },
});
