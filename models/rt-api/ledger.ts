import type { Thread } from '../machine/thread.ts';
import type { Claim } from './calls.ts';

/** Who holds what, and who depends on whom. A call draws up a new ledger, so one that fails has nothing to undo. */
export class Ledger {
  constructor(
    readonly claims: ReadonlyMap<Thread, Claim> = new Map(),
    private readonly services: ReadonlyMap<Thread, readonly Thread[]> = new Map(),
  ) {}

  servicesOf(client: Thread): readonly Thread[] {
    return this.services.get(client) ?? [];
  }

  /** The latest claim comes last. */
  withClaim(app: Thread, claim: Claim): Ledger {
    return new Ledger(new Map([...this.withoutClaim(app).claims, [app, claim]]), this.services);
  }

  withoutClaim(app: Thread): Ledger {
    return new Ledger(new Map([...this.claims].filter(([holder]) => holder !== app)), this.services);
  }

  withServices(client: Thread, services: readonly Thread[]): Ledger {
    return new Ledger(this.claims, new Map(this.services).set(client, [...new Set(services)]));
  }
}

/** An app and all that it depends on, along chains and around cycles. A chain ends at a thread that has died. */
export function reach(ledger: Ledger, app: Thread): Set<Thread> {
  const reached = new Set([app]);
  for (const client of reached) {
    for (const service of ledger.servicesOf(client)) if (!service.hasExited) reached.add(service);
  }
  return reached;
}
