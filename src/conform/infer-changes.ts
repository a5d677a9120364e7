import { attributesOf } from '../../models/workloads/task-spec.ts';
import { FIRST_FAIR_PRIO, IDLE_PID, type ThreadRef } from '../trace/events.ts';
import type { Roster } from './roster.ts';
import { type Change, inferred, isMarked, isSleep, sightings, type Step, withInserted } from './steps.ts';

interface Seen {
  readonly index: number;
  /** Undefined after a traced change, until the thread is shown again. */
  readonly prio: number | undefined;
  /** The priority without inheritance. */
  readonly ownPrio: number | undefined;
}

/** A thread is shown with another priority than before. The change came between the two sightings. */
interface Gap {
  readonly thread: ThreadRef;
  readonly oldPrio: number;
  readonly ownPrio: number;
  /** The steps after the earlier sighting, up to and with the later one. */
  readonly between: readonly (readonly [number, Step])[];
}

type Extra = readonly [number, Step];

function changeAt([index, { at }]: Extra, pid: number, change: Change, isTimed: boolean): Extra {
  return [index, inferred({ kind: 'change', pid, change, isTimed }, at)];
}

/** An owner is raised as a waiter of that priority blocks, and lowered once it has woken the waiter. */
function inheritance(
  { thread: { pid, prio }, oldPrio, ownPrio, between }: Gap,
  explained: Set<Step>,
): Extra[] | undefined {
  const change = { to: 'inherited', prio } as const;
  if (prio < oldPrio) {
    const block = between.findLast(([, step]) => step.kind === 'switch' && isSleep(step) && step.prev.prio === prio);
    return block && [changeAt(block, pid, change, true)];
  }
  const wake = between.findLastIndex(
    ([, step]) => step.kind === 'wake' && step.at.pid === pid && step.thread.prio === oldPrio,
  );
  const after = wake >= 0 && oldPrio < ownPrio ? between[wake + 1] : undefined;
  const [second, isFair] = [between[wake + 2], oldPrio >= FIRST_FAIR_PRIO];
  if (!after || !isFair || after[1].kind !== 'charge' || second?.[1].kind !== 'charge')
    return after && [changeAt(after, pid, change, true)];
  // A fair owner is charged as it leaves its queue, and as it joins it again. Neither is a reschedule.
  explained.add(after[1]).add(second[1]);
  return [changeAt(second, pid, change, true)];
}

/**
 * A sleeper's change matters only when it wakes. A waiting thread that a real-time caller raises would run next, and
 * one that it lowers would have run, which fixes the caller's turn. Any other change has no known moment.
 */
function setScheduler({ thread, oldPrio, between }: Gap, roster: Roster): Extra[] {
  const { pid, prio } = thread;
  const { policy, rtPriority, nice } = attributesOf(roster.schedulingFor(thread));
  const change = { to: 'policy', policy, rtPriority, nice: rtPriority > 0 ? undefined : nice } as const;
  const [first, last] = [between[0], between.at(-1)] as [Extra, Extra];
  if (last[1].kind === 'wake' && !last[1].wasQueued) return [changeAt(last, pid, change, false)];
  const turns = between.filter(
    ([, step]) =>
      step.kind === 'switch' &&
      step.prev.pid !== pid &&
      step.prev.prio < FIRST_FAIR_PRIO &&
      roster.mayChangeOthers(step.prev),
  );
  const turn = prio < oldPrio ? turns.at(-1) : turns[0];
  if (turn && Math.min(prio, oldPrio) < FIRST_FAIR_PRIO) return [changeAt(turn, pid, change, true)];
  return [[first[0], inferred({ kind: 'may-change', pid }, first[1].at)], changeAt(last, pid, change, false)];
}

/** A thread that is never shown again may have been changed in any later turn of a caller. */
function unshownChanges(steps: readonly Step[], roster: Roster): Extra[] {
  if (steps.some(isMarked)) return [];
  const extras: Extra[] = [];
  const shown = new Set<number>();
  let turn: Extra | undefined;
  for (let index = steps.length - 1, step; (step = steps[index]); index--) {
    for (const thread of sightings(step)) {
      if (turn && !shown.has(thread.pid) && roster.mayBeChanged(thread))
        extras.push([turn[0], inferred({ kind: 'may-change', pid: thread.pid }, turn[1].at)]);
      shown.add(thread.pid);
    }
    if (step.kind === 'switch' && roster.mayChangeOthers(step.prev)) turn = [index, step];
  }
  return extras;
}

/** Adds the changes of priority that the trace shows only by their result: `sched_setscheduler`, and inheritance on 2.6.35. */
export function inferChanges(steps: readonly Step[], roster: Roster): Step[] {
  const seen = new Map<number, Seen>();
  const extras = unshownChanges(steps, roster);
  const explained = new Set<Step>();
  const startOf = (pid: number): Seen => ({ index: -1, prio: roster.startPrio(pid), ownPrio: roster.startPrio(pid) });
  steps.forEach((step, index) => {
    if (step.kind === 'fork') {
      const { ownPrio } = seen.get(step.parentPid) ?? startOf(step.parentPid);
      seen.set(step.childPid, { index, prio: ownPrio, ownPrio });
    } else if (step.kind === 'change') {
      const ownPrio = step.change.to === 'inherited' ? (seen.get(step.pid) ?? startOf(step.pid)).ownPrio : undefined;
      seen.set(step.pid, { index, prio: undefined, ownPrio });
    }
    for (const thread of sightings(step)) {
      const before = seen.get(thread.pid) ?? startOf(thread.pid);
      let ownPrio = before.ownPrio ?? thread.prio;
      if (before.prio !== undefined && before.prio !== thread.prio && thread.pid !== IDLE_PID) {
        const between = steps
          .slice(before.index + 1, index + 1)
          .map((one, offset): Extra => [before.index + 1 + offset, one]);
        const gap = {
          thread,
          oldPrio: before.prio,
          ownPrio,
          between: between.length > 0 ? between : [[index, step] as const],
        };
        const inherited = roster.scenario.priorityInheritance ? inheritance(gap, explained) : undefined;
        if (!inherited) ownPrio = thread.prio;
        extras.push(...(inherited ?? setScheduler(gap, roster)));
      }
      seen.set(thread.pid, { index, prio: thread.prio, ownPrio });
    }
  });
  return withInserted(
    steps.map((step) => (explained.has(step) ? { ...step, kind: 'other' } : step)),
    extras,
  );
}
