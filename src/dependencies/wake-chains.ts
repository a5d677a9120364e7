/** One thread's part in a wake-up. */
export interface Link<T> {
  readonly thread: T;
  /** Whether it held a lock that the next thread needed. */
  readonly heldLock: boolean;
  /** Counts events, since many can share one timestamp. */
  readonly order: number;
}

/** `waiter` slept for `lengthNs` until `link.thread` acted: directly, or by waking `via`. */
export type WaitListener<T> = (waiter: T, link: Link<T>, via: T | undefined, lengthNs: number) => void;

const LONGEST_CHAIN = 16;

interface Sleep {
  readonly order: number;
  readonly sinceNs: number;
}

/**
 * Works out whom a sleeping thread was waiting for: its waker, the waker's waker, and so on, for as long as those
 * wake-ups came during its sleep. So a server's other clients, whose requests came earlier, do not count.
 */
export class WakeChains<T extends object> {
  private order = 0;
  private readonly sleeps = new WeakMap<T, Sleep>();
  private readonly chains = new WeakMap<T, readonly Link<T>[]>();
  private readonly contenders = new WeakSet<T>();

  constructor(private readonly listener: WaitListener<T>) {}

  slept(thread: T, nowNs: number): void {
    this.sleeps.set(thread, { order: this.order++, sinceNs: nowNs });
  }

  contended(thread: T): void {
    this.contenders.add(thread);
  }

  /** There is no waker when a timer or another interrupt did it. */
  woke(thread: T, waker: T | undefined, nowNs: number): void {
    const { order, sinceNs } = this.sleeps.get(thread) ?? { order: -1, sinceNs: nowNs };
    const chain: Link<T>[] = [];
    if (waker !== undefined) {
      chain.push({ thread: waker, heldLock: this.contenders.has(thread), order: this.order++ });
      for (const link of this.chains.get(waker) ?? []) {
        if (link.thread === thread || chain.length === LONGEST_CHAIN) break;
        chain.push(link);
      }
    }
    this.chains.set(thread, chain);
    this.contenders.delete(thread);
    chain.forEach(
      (link, index) => link.order > order && this.listener(thread, link, chain[index - 1]?.thread, nowNs - sinceNs),
    );
  }
}
