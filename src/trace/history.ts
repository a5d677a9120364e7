import type { Slice, Thread, Wait } from './timeline.ts';

const CAPACITY = 2 ** 19;

/** The latest slices of all CPUs, in a ring: enough to say who ran during a wait, in constant memory. */
export class History {
  private readonly startNs = new Float64Array(CAPACITY);
  private readonly endNs = new Float64Array(CAPACITY);
  private readonly cpu = new Uint16Array(CAPACITY);
  private readonly threads: Thread[] = [];
  private readonly open: ({ readonly thread: Thread; readonly startNs: number } | undefined)[] = [];
  private count = 0;

  begin(thread: Thread, cpu: number, startNs: number): void {
    this.open[cpu] = { thread, startNs };
  }

  add({ thread, cpu, startNs, endNs }: Slice): void {
    const slot = this.count++ % CAPACITY;
    this.startNs[slot] = startNs;
    this.endNs[slot] = endNs;
    this.cpu[slot] = cpu;
    this.threads[slot] = thread;
    this.open[cpu] = undefined;
  }

  /** Who had the CPU for which a thread was queued, and for how long, in no order. */
  during({ queues }: Wait, waitStartNs: number, waitEndNs: number): Map<Thread, number> {
    const totals = new Map<Thread, number>();
    queues.forEach(({ cpu, fromNs }, stay) => {
      const [firstNs, lastNs] = [
        Math.max(fromNs, waitStartNs),
        Math.min(queues[stay + 1]?.fromNs ?? Infinity, waitEndNs),
      ];
      const credit = (thread: Thread, startNs: number, endNs: number): void => {
        const overlapNs = Math.min(endNs, lastNs) - Math.max(startNs, firstNs);
        if (overlapNs > 0) totals.set(thread, (totals.get(thread) ?? 0) + overlapNs);
      };
      const open = this.open[cpu];
      if (open) credit(open.thread, open.startNs, lastNs);
      for (let index = this.count - 1; index >= Math.max(0, this.count - CAPACITY); index--) {
        const slot = index % CAPACITY;
        const thread = this.threads[slot];
        const endNs = this.endNs[slot] ?? 0;
        if (!thread || endNs < firstNs) break;
        if (this.cpu[slot] === cpu) credit(thread, this.startNs[slot] ?? 0, endNs);
      }
    });
    return totals;
  }
}
