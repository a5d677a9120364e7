import { toUs } from '../../models/time.ts';
import type { WaitListener } from './wake-chains.ts';

/** `lock`: the client needed a lock that the service held. `waits`: it slept until the service acted. `feeds`: the service slept until it acted. */
export type Relation = 'lock' | 'waits' | 'feeds';

export interface Dependency {
  readonly client: string;
  readonly service: string;
  readonly relation: Relation;
  /** The next thread on the way, if the two never met directly. */
  readonly via: string | null;
  readonly times: number;
  /** The client's longest such sleep. It has none for `feeds`. */
  readonly longestUs: number | null;
}

interface Tally<T> {
  times: number;
  longestNs: number;
  heldLock: boolean;
  via: T | undefined;
}

/** Who has waited for whom, over a whole run. */
export class Evidence<T> {
  private readonly waits = new Map<T, Map<T, Tally<T>>>();

  readonly note: WaitListener<T> = (waiter, { thread, heldLock }, via, lengthNs) => {
    const tallies = this.waits.get(waiter) ?? new Map<T, Tally<T>>();
    const tally = tallies.get(thread) ?? { times: 0, longestNs: 0, heldLock: false, via };
    this.waits.set(waiter, tallies.set(thread, tally));
    tally.times++;
    tally.longestNs = Math.max(tally.longestNs, lengthNs);
    if (via !== undefined) return;
    tally.via = undefined;
    tally.heldLock ||= heldLock;
  };

  /** A pipeline stalls if either end does, so a wait ties the two both ways. */
  dependencies(nameOf: (thread: T) => string): Dependency[] {
    const found = [...this.waits].flatMap(([waiter, tallies]) =>
      [...tallies].flatMap(([waker, { times, longestNs, heldLock, via }]): Dependency[] => {
        const [client, service] = [nameOf(waiter), nameOf(waker)];
        const shared = { via: via === undefined ? null : nameOf(via), times };
        const wait: Dependency = {
          client,
          service,
          relation: heldLock ? 'lock' : 'waits',
          ...shared,
          longestUs: toUs(longestNs),
        };
        if (heldLock || this.waits.get(waker)?.has(waiter)) return [wait];
        return [wait, { client: service, service: client, relation: 'feeds', ...shared, longestUs: null }];
      }),
    );
    return found.sort((a, b) => Number(a.client > b.client) - Number(a.client < b.client) || b.times - a.times);
  }
}
