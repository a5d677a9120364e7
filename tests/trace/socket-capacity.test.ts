import { expect, it } from 'vitest';
import { KERNELS } from '../../models/kernels/index.ts';
import { PEERS } from '../../src/trace/calibrate/hackbench.ts';
import { midmean } from '../../src/trace/statistics.ts';
import { readTimeline, type Slice, type Thread } from '../../src/trace/timeline.ts';
import { recorded } from './fixtures.ts';

const MESSAGES = PEERS * 100;
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** The lengths of the turns of each hackbench receiver that finished without waking a sender, less its handshake and exit. */
async function quietReceivers(file: string): Promise<number[][]> {
  const turns = new Map<Thread, Slice[]>();
  const wakes = new Map<Thread | undefined, number>();
  await readTimeline(file, {
    onSlice: (slice) => turns.set(slice.thread, [...(turns.get(slice.thread) ?? []), slice]),
    onWake: (_, { waker }) => wakes.set(waker?.thread, (wakes.get(waker?.thread) ?? 0) + 1),
  });
  // Any worker may wake its parent twice and a kernel thread once. A sender exits in a turn of work.
  return [...turns]
    .filter(([thread, all]) => all.at(-1)?.leftAs === 'dead' && (wakes.get(thread) ?? 0) <= 3)
    .map(([, all]) => all.map(({ startNs, endNs }) => endNs - startNs))
    .filter((lengthsNs) => (lengthsNs.at(-1) ?? 0) < sum(lengthsNs) / 25)
    .map((lengthsNs) => lengthsNs.slice(1, -1));
}

// Such a receiver's time goes to its messages, and each of its longest turns empties a full socket.
it.each(['2.6.35', '6.1'] as const)("a socket of %s holds as many messages as the recorded one's", async (kernel) => {
  const receivers = await quietReceivers(recorded(`${kernel}/hackbench-alarm-cut16`));
  const emptyTurnNs = Math.min(...receivers.flat());
  const workNs = receivers.map((turns) => turns.map((lengthNs) => lengthNs - emptyTurnNs));
  const messageNs = midmean(workNs.map(sum)) / MESSAGES;
  const longestNs = midmean(workNs.map((turns) => Math.max(...turns)));
  const fullNs = midmean(workNs.flat().filter((lengthNs) => lengthNs > 0.85 * longestNs));
  expect(Math.abs(fullNs / messageNs / KERNELS[kernel].socketCapacity - 1)).toBeLessThan(0.02);
});
