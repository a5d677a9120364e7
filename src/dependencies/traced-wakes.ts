import { IDLE_PID } from '../trace/events.ts';
import { nameThreads, readTimeline, type Thread } from '../trace/timeline.ts';
import { type WaitListener, WakeChains } from './wake-chains.ts';

/** Follows the wake-ups in a trace. A lock shows as such only where its holder inherits the waiter's priority. */
export async function readWakes(
  file: string,
  listener: WaitListener<Thread>,
): Promise<{ names: Map<Thread, string>; warnings: string[] }> {
  const chains = new WakeChains(listener);
  const seen = new Set<Thread>();
  const running = new Map<number, Thread>();
  let hasWakers = false;
  const { warnings } = await readTimeline(file, {
    onEvent: (event, { cpu, pid }) => {
      const lender = running.get(cpu);
      if (event.kind === 'inherit' && event.thread.pid !== pid && lender?.pid === pid) chains.contended(lender);
    },
    onRun: (thread, cpu) => running.set(cpu, thread),
    onSlice: ({ thread, endNs, leftAs }) => {
      if (thread.pid !== IDLE_PID) seen.add(thread);
      if (leftAs === 'asleep') chains.slept(thread, endNs);
    },
    onWake: (thread, { cause, waker, startNs }) => {
      if (cause !== 'wakeup') return;
      seen.add(thread).add(waker?.thread ?? thread);
      hasWakers ||= waker !== undefined;
      chains.woke(thread, waker?.thread, startNs);
    },
  });
  if (!hasWakers) warnings.push('no thread wakes another in this trace; record it with sched:sched_waking enabled');
  return { names: nameThreads([...seen]), warnings };
}
