import type { Machine } from '../models/machine/machine.ts';
import type { Thread } from '../models/machine/thread.ts';

const MOST_TICKS = 400;
const MOST_EVENTS = 1_500_000;

/**
 * Everything that decides the future, with times counted from now; or null if some of that cannot be seen. Only plain
 * fair tasks of the root queue are covered, on hardware whose delays are not random. A candidate has no periodic timers.
 */
function stateOf(machine: Machine): string | null {
  const { rq, nowNs, timing } = machine;
  const threads = machine.threads.filter((thread) => thread !== null);
  const isPlain = (thread: Thread): boolean =>
    thread.priority === 0 && thread.entity.queue === rq.root && thread.routine === null;
  if (!threads.every(isPlain) || rq.needResched || rq.rt.bandwidth.periodEndNs !== Infinity) return null;
  if (timing.maxNonPreemptibleNs > 0 && machine.scenario.delays === 'random') return null;
  const { curr, next, last, skip, minVruntimeNs, timeline } = rq.root;
  const order = [curr, next, last, skip, ...timeline.toArray()].map((entity) => entity?.id);
  const tasks = threads.map(({ id, entity, workLeftNs, cursor }) =>
    [
      id,
      entity.vruntimeNs,
      entity.carry,
      entity === curr && entity.ranNs,
      workLeftNs,
      machine.timers.dueNsOf(id) - nowNs,
      cursor?.position,
    ].join(),
  );
  const unchargedNs = rq.clockNs - (curr?.execStartNs ?? 0);
  return [order, minVruntimeNs, unchargedNs, nowNs - rq.clockNs, ...tasks].join(';');
}

/**
 * Runs on, a tick at a time, until the machine is in a state that it was in before. The machine is deterministic, so if
 * the victim waited all the way round, it waits for ever.
 */
export function waitsForEver(machine: Machine, victim: Thread): boolean {
  const { waitingSinceNs } = victim;
  const lastEvent = machine.events + MOST_EVENTS;
  const seen = new Set<string>();
  for (let tick = 0; tick < MOST_TICKS && machine.events < lastEvent; tick++) {
    machine.runUntil(machine.nowNs + machine.rq.tunables.tickNs);
    if (!victim.isRunnable || victim === machine.current || victim.waitingSinceNs !== waitingSinceNs) return false;
    const state = stateOf(machine);
    if (state === null) continue;
    if (seen.has(state)) return true;
    seen.add(state);
  }
  return false;
}
