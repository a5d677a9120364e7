import type { Thread } from '../../models/machine/thread.ts';
import type { Observer } from '../../models/observer.ts';
import { reach } from '../../models/rt-api/ledger.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import { formatNs } from '../../models/time.ts';
import { watchWakes } from './simulated-wakes.ts';

/** Where a real-time app of a simulation relied on a less urgent thread: one not declared, or one not promotable. */
export class Inversions {
  private readonly worst = new Map<
    string,
    { readonly lengthNs: number; readonly waits: boolean; readonly message: string }
  >();

  get warnings(): string[] {
    return [...this.worst.values()].map(({ message }) => message);
  }

  /** No observer, for a scenario that does not call the API. */
  observers(simulation: Simulation): Observer[] {
    const { rtApi } = simulation.workload;
    if (rtApi === null) return [];
    const consider = (app: Task, service: Task, waits: boolean, lengthNs: number): void => {
      const claim = rtApi.ledger.claims.get(app as Thread);
      if (claim === undefined || service.rtPriority >= claim.priority) return;
      const isSystem = rtApi.members.get(service as Thread)?.isSystem ?? false;
      if (!isSystem && reach(rtApi.ledger, app as Thread).has(service as Thread)) return;
      const relation = waits ? `waited up to ${formatNs(lengthNs)} for` : 'hands work to';
      const fault = isSystem ? 'a system thread that cannot be promoted' : 'which it has not declared as a dependency';
      const key = JSON.stringify([app.name, service.name]);
      const known = this.worst.get(key);
      if (known && (!waits || (known.waits && known.lengthNs >= lengthNs))) return;
      this.worst.set(key, {
        lengthNs,
        waits,
        message: `"${app.name}" is real-time, and ${relation} "${service.name}", ${fault}`,
      });
    };
    return [
      watchWakes(simulation, (waiter, { thread, heldLock }, _, lengthNs) => {
        // The holder of an inheriting lock needs no promotion.
        if (heldLock && simulation.scenario.priorityInheritance) return;
        consider(waiter, thread, true, lengthNs);
        if (!heldLock) consider(thread, waiter, false, lengthNs);
      }),
    ];
  }
}
