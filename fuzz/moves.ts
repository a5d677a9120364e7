import { US } from '../models/time.ts';
import type { Actor, Burst, Candidate } from './candidate.ts';
import { type Draw, MAX_BURSTS, MAX_REPEAT } from './draw.ts';
import type { Trial } from './evaluate.ts';

/** What a move may use: random parts, the trial of the candidate that it changes, and another from the corpus. */
interface Context {
  readonly draw: Draw;
  readonly trial: Trial;
  readonly donor: Candidate;
}

type Move = (candidate: Candidate, context: Context) => Candidate;

export function replaced<T>(items: readonly T[], index: number, ...replacements: T[]): T[] {
  return [...items.slice(0, index), ...replacements, ...items.slice(index + 1)];
}

function onActor(change: (actor: Actor, context: Context, candidate: Candidate) => Partial<Actor>, first = 0): Move {
  return (candidate, context) => {
    if (first >= candidate.actors.length) return candidate;
    const index = context.draw.random.integer(first, candidate.actors.length - 1);
    const actor = candidate.actors[index] as Actor;
    return {
      ...candidate,
      actors: replaced(candidate.actors, index, { ...actor, ...change(actor, context, candidate) }),
    };
  };
}

const onAttacker: typeof onActor = (change) => onActor(change, 1);

/** The change returns what takes the burst's place: itself changed, none, or several. */
function onBurst(change: (burst: Burst, context: Context) => Burst[], first = 0): Move {
  return onActor(({ bursts }, context) => {
    const index = context.draw.random.integer(0, bursts.length - 1);
    const changed = replaced(bursts, index, ...change(bursts[index] as Burst, context));
    return changed.length > 0 && changed.length <= MAX_BURSTS ? { bursts: changed } : {};
  }, first);
}

/** By anything from a thousandth to a factor of four. */
function nudged({ random }: Draw, value: number): number {
  const factor = 1 + random.magnitude(1, 3000) / 1000;
  return Math.round(random.chance(0.5) ? value * factor + 1 : value / factor - 1);
}

const clampDelay = ({ setupUs, mostUs }: Draw, delayUs: number): number =>
  Math.max(0, Math.min(setupUs + mostUs, Math.round(delayUs)));
const clampRepeat = (repeat: number): number => Math.max(1, Math.min(MAX_REPEAT, Math.round(repeat)));
const waitStartUs = ({ endNs, waitNs }: Trial): number => Math.round((endNs - waitNs) / US);

/** From a moment to a good part of the wait before its end. */
function beforeWaitEndsUs({ random, tickUs }: Draw, { endNs, waitNs }: Trial): number {
  return endNs / US - random.magnitude(tickUs / 10, tickUs + waitNs / US / 3);
}

const endlessRun = ({ mostUs }: Draw): Burst => ({ repeat: 1, runUs: mostUs, action: 'none', other: 0, sleepUs: 0 });

/** A little before or after a tick, where a wake-up changes most. */
function nearTickUs({ random, tickUs, target }: Draw, timeUs: number): number {
  const phaseUs = Math.round(target.platform.hardware.timing.tickPhaseNs / US);
  return (
    phaseUs +
    Math.round((timeUs - phaseUs) / tickUs) * tickUs +
    random.pick([-1, -1, 1]) * (random.magnitude(1, tickUs / 2) - 1)
  );
}

/** A short run and a sleep that together fill a tick or a part of one: each wake-up preempts, and marks a buddy. */
function buddyProvoker(draw: Draw, burst: Burst): Burst {
  const periodUs = draw.random.chance(0.5) ? draw.tickUs : draw.random.magnitude(draw.tickUs / 20, draw.tickUs);
  const runUs = draw.clampUs(draw.random.magnitude(draw.leastUs, Math.max(draw.leastUs, periodUs / 2)));
  const repeat = draw.random.magnitude(1, Math.min(MAX_REPEAT, 1 + draw.mostUs / periodUs));
  return { ...burst, repeat, runUs, sleepUs: draw.clampUs(periodUs - runUs) };
}

const MOVES: Record<string, readonly [weight: number, move: Move]> = {
  nudgeRun: [4, onBurst((burst, { draw }) => [{ ...burst, runUs: draw.clampUs(nudged(draw, burst.runUs)) }])],
  nudgeSleep: [
    4,
    onBurst((burst, { draw }) => [{ ...burst, sleepUs: burst.sleepUs && draw.clampUs(nudged(draw, burst.sleepUs)) }]),
  ],
  nudgeRepeat: [3, onBurst((burst, { draw }) => [{ ...burst, repeat: clampRepeat(nudged(draw, burst.repeat)) }])],
  nudgeDelay: [3, onActor(({ delayUs }, { draw }) => ({ delayUs: clampDelay(draw, nudged(draw, delayUs)) }))],
  changePace: [
    3,
    onBurst((burst, { draw }) => {
      const factor = nudged(draw, 1000) / 1000;
      const repeat = clampRepeat(burst.repeat / factor);
      return [
        {
          ...burst,
          repeat,
          runUs: draw.clampUs(burst.runUs * factor),
          sleepUs: burst.sleepUs && draw.clampUs(burst.sleepUs * factor),
        },
      ];
    }),
  ],
  changeDuty: [
    2,
    onBurst((burst, { draw }) => {
      const runUs = draw.clampUs(nudged(draw, burst.runUs));
      return [{ ...burst, runUs, sleepUs: burst.sleepUs && draw.clampUs(burst.sleepUs + burst.runUs - runUs) }];
    }),
  ],
  newRun: [2, onBurst((burst, { draw }) => [{ ...burst, runUs: draw.lengthUs() }])],
  newSleep: [2, onBurst((burst, { draw }) => [{ ...burst, sleepUs: draw.sleepUs() }])],
  newDeed: [1, onBurst((burst, { draw }) => [{ ...burst, ...draw.deed() }])],
  newDelay: [1, onActor((_, { draw }) => ({ delayUs: draw.delayUs() }))],
  newRank: [2, onAttacker((_, { draw }) => ({ nice: draw.nice(), rtPriority: draw.rtPriority(false) }))],
  newGroup: [1, onActor((_, { draw }) => ({ shares: draw.shares() }))],
  newAttacker: [1, onAttacker((_, { draw }) => draw.actor(false))],
  newSeed: [1, (candidate, { draw }) => ({ ...candidate, seed: draw.seed() })],
  addBurst: [
    2,
    onBurst((burst, { draw }) => (draw.random.chance(0.5) ? [burst, draw.burst()] : [draw.burst(), burst])),
  ],
  dropBurst: [2, onBurst(() => [])],
  splitBurst: [
    2,
    onBurst((burst, { draw }) => {
      const firstUs = draw.clampUs(burst.runUs * draw.random.fraction());
      return [
        { ...burst, runUs: firstUs, sleepUs: draw.sleepUs() },
        { ...burst, runUs: draw.clampUs(burst.runUs - firstUs) },
      ];
    }),
  ],
  stayRunnable: [1, onActor((_, { draw }) => ({ bursts: [endlessRun(draw)] }))],
  keepOneBurst: [1, onActor(({ bursts }, { draw }) => ({ bursts: [draw.random.pick(bursts)] }))],
  // Credit keeps while a task sleeps, so it can be spent just when the others' runs out.
  joinAsWaitEnds: [
    3,
    onAttacker(({ bursts }, { draw, trial }) => ({
      delayUs: clampDelay(draw, beforeWaitEndsUs(draw, trial)),
      bursts: draw.random.chance(0.6) ? [endlessRun(draw)] : bursts,
    })),
  ],
  // A late joiner can make the wait longer only if those who keep it going last longer too.
  joinMidwayAndStretch: [
    4,
    (candidate, context) => {
      const { draw, trial } = context;
      const factor = 1 + 0.3 * draw.random.fraction();
      const stretched = (burst: Burst): Burst =>
        burst.repeat > 1 ? { ...burst, repeat: clampRepeat(burst.repeat * factor) } : burst;
      const actors = candidate.actors.map((actor) => ({ ...actor, bursts: actor.bursts.map(stretched) }));
      const delayUs = clampDelay(draw, (trial.endNs - trial.waitNs * draw.random.fraction()) / US);
      return onAttacker(() => ({ delayUs, bursts: [endlessRun(draw)] }))({ ...candidate, actors }, context);
    },
  ],
  stopSleepingAsWaitEnds: [
    3,
    onAttacker(({ bursts, delayUs }, { draw, trial }) => {
      const burst = bursts[0] as Burst;
      const repeat = Math.floor((beforeWaitEndsUs(draw, trial) - delayUs) / (burst.runUs + burst.sleepUs));
      return { bursts: [{ ...burst, repeat: clampRepeat(repeat) }, endlessRun(draw)] };
    }),
  ],
  wakeNearTick: [3, onActor(({ delayUs }, { draw }) => ({ delayUs: clampDelay(draw, nearTickUs(draw, delayUs)) }))],
  wakeAsWaitBegins: [
    3,
    onAttacker((_, { draw, trial }) => {
      const offsetUs = draw.random.pick([-1, 1, 1]) * draw.random.magnitude(1, 4 * draw.tickUs);
      return { delayUs: clampDelay(draw, waitStartUs(trial) + offsetUs) };
    }),
  ],
  provokeBuddy: [
    3,
    onBurst((burst, { draw }) => {
      const provoker = buddyProvoker(draw, burst);
      return draw.random.pick([[provoker], [provoker, burst], [burst, provoker]]);
    }, 1),
  ],
  provokeUntilWaitEnds: [
    3,
    onAttacker((actor, { draw, trial }) => {
      const provoker = buddyProvoker(draw, actor.bursts[0] as Burst);
      const delayUs = draw.random.chance(0.5) ? actor.delayUs : clampDelay(draw, beforeWaitEndsUs(draw, trial));
      const lengthUs = Math.max(0, trial.endNs / US - delayUs) * (1 + 0.2 * (draw.random.fraction() - 0.5));
      const repeat = clampRepeat(lengthUs / (provoker.runUs + provoker.sleepUs));
      return { delayUs, bursts: [{ ...provoker, repeat }, endlessRun(draw)] };
    }),
  ],
  copyAttacker: [2, onAttacker((_, { draw }, { actors }) => draw.random.pick(actors.slice(1)))],
  borrowAttacker: [
    1,
    onAttacker((actor, { draw, donor }) => (donor.actors.length > 1 ? draw.random.pick(donor.actors.slice(1)) : actor)),
  ],
  borrowBursts: [1, onAttacker((_, { draw, donor }) => ({ bursts: draw.random.pick(donor.actors).bursts }))],
  allFollowOne: [
    1,
    (candidate, { draw }) => {
      const [victim, ...attackers] = candidate.actors as [Actor, ...Actor[]];
      const [leader, share] = [draw.random.pick(attackers), draw.random.fraction()];
      return {
        ...candidate,
        actors: [victim, ...attackers.map((actor) => (draw.random.chance(share) ? leader : actor))],
      };
    },
  ],
  // Whole ticks keep every phase, and give the sleepers longer to fall behind.
  allLater: [
    1,
    (candidate, { draw }) => {
      const [fromUs, shiftUs] = [
        draw.random.pick(candidate.actors).delayUs,
        draw.tickUs * draw.random.pick([-1, 1]) * draw.random.magnitude(1, 1 + draw.setupUs / draw.tickUs / 2),
      ];
      const shifted = (actor: Actor, index: number): Actor =>
        index > 0 && actor.delayUs >= fromUs ? { ...actor, delayUs: clampDelay(draw, actor.delayUs + shiftUs) } : actor;
      return { ...candidate, actors: candidate.actors.map(shifted) };
    },
  ],
};

const WEIGHTED_MOVES = Object.values(MOVES).flatMap(([weight, move]) => Array<Move>(weight).fill(move));

/** One move, or a few. */
export function mutate(draw: Draw, trial: Trial, donor: Candidate): Candidate {
  let { candidate } = trial;
  do candidate = draw.random.pick(WEIGHTED_MOVES)(candidate, { draw, trial, donor });
  while (draw.random.chance(0.4));
  return candidate;
}
