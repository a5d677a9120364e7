import type { Thread } from '../../models/machine/thread.ts';
import type { Simulation } from '../../models/simulation.ts';
import { toUs } from '../../models/time.ts';
import type { Violation } from '../../properties/watch.ts';

const MOST_NAMED = 5;

/** Threads that wait for mutexes in a ring, or for one whose owner has exited. No run of any length frees them. */
export function findDeadlock({ threads, machine }: Simulation): Violation[] {
  const cleared = new Set<Thread>();
  for (const first of threads.values()) {
    const chain = new Set<Thread>();
    let thread = first;
    for (; thread.blockedOn?.owner && !chain.has(thread) && !cleared.has(thread); thread = thread.blockedOn.owner)
      chain.add(thread);
    if (chain.has(thread) || (chain.size > 0 && thread.hasExited)) {
      const links = [...chain]
        .slice(-MOST_NAMED)
        .map(({ name, blockedOn }) => `"${name}" waits for "${blockedOn?.name}", held by "${blockedOn?.owner?.name}"`);
      const message = `deadlock: ${links.join('; ')}${thread.hasExited ? ', which has exited' : ''}`;
      return [{ property: 'no-deadlock', atUs: toUs(machine.nowNs), message }];
    }
    for (const link of chain) cleared.add(link);
  }
  return [];
}

/** Workers that wait for a producer that has finished are ordinary, so this is only a warning. */
export function describeStall({ threads, machine }: Simulation): string[] {
  const blocked = [...threads.values()].filter((thread) => !thread.hasExited);
  if (!machine.isStalled || blocked.length === 0) return [];
  const waits = blocked.slice(0, MOST_NAMED).map(({ name, waitsFor }) => `"${name}" waits for ${waitsFor}`);
  const more = blocked.length > MOST_NAMED ? `; and ${blocked.length - MOST_NAMED} more` : '';
  return [`deadlock: every task that is left is blocked, and nothing can wake it: ${waits.join('; ')}${more}`];
}
