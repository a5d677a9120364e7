import { setImmediate } from 'node:timers/promises';
import { type Breach, Referee } from './checks.ts';
import { type Snapshot, Snapshots } from './snapshot.ts';
import type { StateKey } from './state-key.ts';
import type { Scope } from './scopes.ts';
import { type Move, World } from './world.ts';

export interface State {
  /** The last move of a shortest path to it. The first state has none. */
  readonly from?: { readonly state: State; readonly move: Move };
  /** One bit for each task that is runnable and not running. */
  readonly waiting: number;
  readonly edges: { readonly move: Move; readonly to: State }[];
}

export interface Search {
  readonly states: readonly State[];
  /** Every path of this many moves has been checked. At a fixed point, so has every longer one. */
  readonly depth: number;
  readonly isFixedPoint: boolean;
  /** False if a rule kept state in a field of its own making, which leaked from one path into the next. */
  readonly isSound: boolean;
  readonly failure?: { readonly breach: Breach; readonly path: Move[] };
}

export function pathTo(state: State): Move[] {
  const moves: Move[] = [];
  for (let { from } = state; from !== undefined; from = from.state.from) moves.push(from.move);
  return moves.reverse();
}

/** Breadth first, so a failure has a shortest path. It starts no new level once it has `enoughStates`. */
export async function search(scope: Scope, keyOf: StateKey, enoughStates: number): Promise<Search> {
  const world = new World(scope);
  const referee = new Referee(world);
  const snapshots = new Snapshots(world);
  const first: State = { waiting: 0, edges: [] };
  const seen = new Map([[keyOf(world), first]]);
  let frontier: [State, Snapshot][] = [[first, snapshots.take()]];
  let depth = 0;
  for (; frontier.length > 0 && seen.size < enoughStates; depth++) {
    const level = frontier;
    frontier = [];
    for (const [index, [state, snapshot]] of level.entries()) {
      // The solver works on a thread of its own meanwhile, and needs this one for each next question.
      if (index % 100 === 0) await setImmediate();
      snapshots.restore(snapshot);
      for (const move of world.moves()) {
        if (state.edges.length > 0) snapshots.restore(snapshot);
        const breach = referee.play(move);
        if (breach !== undefined) {
          return {
            states: [...seen.values()],
            depth,
            isFixedPoint: false,
            isSound: snapshots.isWhole,
            failure: { breach, path: [...pathTo(state), move] },
          };
        }
        const key = keyOf(world);
        let to = seen.get(key);
        if (to === undefined) {
          seen.set(key, (to = { from: { state, move }, waiting: waitingBits(world), edges: [] }));
          frontier.push([to, snapshots.take()]);
        }
        state.edges.push({ move, to });
      }
    }
  }
  return { states: [...seen.values()], depth, isFixedPoint: frontier.length === 0, isSound: snapshots.isWhole };
}

function waitingBits({ tasks, rq }: World): number {
  return tasks.reduce((bits, task, index) => bits | (Number(task.isRunnable && task !== rq.current) << index), 0);
}
