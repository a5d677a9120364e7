import { toUs } from '../../models/time.ts';
import type { WaitListener } from './wake-chains.ts';

export interface Dependency {
  readonly client: string;
  readonly service: string;
  /**
   * `lock`: the client needed a lock that the service held. `waits`: it slept until the service acted. `feeds`: the
   * service slept until the client acted, and never the other way round.
   */
  readonly relation: 'lock' | 'waits' | 'feeds';
  /** A thread between the two, if they never met directly. */
  readonly via: string | null;
  readonly times: number;
  /** The client's longest such sleep. It has none for `feeds`. */
  readonly longestUs: number | null;
}

interface Tally<T> {
  times: number;
  longestNs: number;
  via: T | undefined;
}

/** Who has waited for whom, over a whole run. */
export class Evidence<T> {
  private readonly tallies = { lock: new Map<T, Map<T, Tally<T>>>(), waits: new Map<T, Map<T, Tally<T>>>() };

  readonly note: WaitListener<T> = (waiter, { thread, heldLock }, via, lengthNs) => {
    const byWaiter = this.tallies[heldLock ? 'lock' : 'waits'];
    const byWaker = byWaiter.get(waiter) ?? new Map<T, Tally<T>>();
    const tally = byWaker.get(thread) ?? { times: 0, longestNs: 0, via };
    byWaiter.set(waiter, byWaker.set(thread, tally));
    tally.times++;
    tally.longestNs = Math.max(tally.longestNs, lengthNs);
    if (via === undefined) tally.via = undefined;
  };

  /** By client, the most frequent first. A pipeline stalls if either end does, so a wait ties the two both ways. */
  dependencies(nameOf: (thread: T) => string): Dependency[] {
    const found: Dependency[] = [];
    for (const relation of ['lock', 'waits'] as const) {
      for (const [waiter, byWaker] of this.tallies[relation]) {
        for (const [waker, { times, longestNs, via: between }] of byWaker) {
          const [client, service, via] = [
            nameOf(waiter),
            nameOf(waker),
            between === undefined ? null : nameOf(between),
          ];
          found.push({ client, service, relation, via, times, longestUs: toUs(longestNs) });
          if (relation === 'lock' || this.tallies.waits.get(waker)?.has(waiter)) continue;
          found.push({ client: service, service: client, relation: 'feeds', via, times, longestUs: null });
        }
      }
    }
    return found.sort((a, b) => Number(a.client > b.client) - Number(a.client < b.client) || b.times - a.times);
  }
}
