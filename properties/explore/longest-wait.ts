import { pathTo, type State } from './search.ts';
import type { Move } from './world.ts';

export interface Wait {
  readonly steps: number;
  /** From the first state to the end of the wait. */
  readonly path: Move[];
}

/** The moves since the start of a wait, last first. */
interface Trail {
  readonly start: State;
  readonly last?: { readonly move: Move; readonly before: Trail };
}

/**
 * The most steps of time on any path through states in which the task waits. Round n holds the states that such a path
 * can reach in n steps. A cycle would go on for ever, so it stops once it has passed `mostSteps`.
 */
export function longestWait(states: readonly State[], task: number, mostSteps: number): Wait {
  const waits = (state: State): boolean => (state.waiting & (1 << task)) !== 0;
  const follow = (from: Map<State, Trail>, into: Map<State, Trail>, takesTime: boolean): Map<State, Trail> => {
    for (const [state, before] of from) {
      for (const { move, to } of state.edges) {
        if ((move.kind === 'wait') !== takesTime || !waits(to) || into.has(to)) continue;
        into.set(to, { start: before.start, last: { move, before } });
      }
    }
    return into;
  };
  let round = new Map<State, Trail>(states.filter(waits).map((start) => [start, { start }]));
  for (let steps = 0; ; steps++) {
    const next = follow(round, new Map(), true);
    if (next.size === 0 || steps > mostSteps) return { steps, path: movesOf(round.values().next().value) };
    round = follow(next, next, false);
  }
}

function movesOf(trail: Trail | undefined): Move[] {
  const moves: Move[] = [];
  for (let last = trail?.last; last !== undefined; last = last.before.last) moves.push(last.move);
  return trail === undefined ? [] : [...pathTo(trail.start), ...moves.reverse()];
}
