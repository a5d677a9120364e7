import fc, { type Arbitrary } from 'fast-check';
import type { Scenario } from '../../models/scenario.ts';
import { MS, US } from '../../models/time.ts';
import { defineTask, run, type Scheduling, sleep, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from './platforms.ts';
import { lengthsNs, nices } from './values.ts';

const SWARM = ['yield', 'lock', 'fork', 'groups', 'rt', 'policies', 'setscheduler', 'wake', 'phases'] as const;
type Swarm = (typeof SWARM)[number];

const GROUPS = ['/', '/a', '/a/b', '/c'];
const CHILD = 'child';
const lengths = lengthsNs(50 * US, 100 * MS);

const schedulings: Arbitrary<Scheduling> = fc.oneof(
  { weight: 4, arbitrary: fc.record({ policy: fc.constant('SCHED_OTHER' as const), priority: nices }) },
  fc.record({ policy: fc.constantFrom('SCHED_BATCH' as const, 'SCHED_IDLE' as const), priority: nices }),
  {
    weight: 2,
    arbitrary: fc.record({
      policy: fc.constantFrom('SCHED_FIFO' as const, 'SCHED_RR' as const),
      priority: fc.constantFrom(1, 2, 50, 99),
    }),
  },
);

/** Steps that belong together, and the feature that they need. A number names another task. */
interface Move {
  readonly needs?: Swarm;
  readonly steps: (nameOf: (index: number) => string, self: string) => Step[];
}

/** Mutexes are taken in order of name, so there is no deadlock. */
function criticalSection(mutexes: readonly string[], inside: Step): Step[] {
  const locks = mutexes.map((ref): Step => ({ kind: 'lock', ref }));
  return [...locks, inside, ...mutexes.map((ref): Step => ({ kind: 'unlock', ref }))];
}

const moves: Arbitrary<Move> = fc.oneof(
  { weight: 2, arbitrary: lengths.map((lengthNs): Move => ({ steps: () => [run(lengthNs)] })) },
  { weight: 4, arbitrary: lengths.map((lengthNs): Move => ({ steps: () => [sleep(lengthNs)] })) },
  fc
    .tuple(lengths, fc.boolean())
    .map(([periodNs, isAbsolute]): Move => ({ steps: () => [{ kind: 'timer', ref: 'unique', periodNs, isAbsolute }] })),
  fc.constant<Move>({ needs: 'yield', steps: () => [{ kind: 'yield' }] }),
  fc
    .tuple(fc.subarray(['m', 'n', 'o'], { minLength: 1 }), fc.constantFrom(run, sleep), lengths)
    .map(([mutexes, inside, lengthNs]): Move => ({
      needs: 'lock',
      steps: () => criticalSection(mutexes, inside(lengthNs)),
    })),
  fc.constant<Move>({ needs: 'fork', steps: () => [{ kind: 'fork', task: CHILD }, sleep(10 * MS)] }),
  fc.tuple(fc.nat(7), schedulings).map(([target, scheduling]): Move => ({
    needs: 'setscheduler',
    steps: (nameOf) => [{ kind: 'setscheduler', task: nameOf(target), ...scheduling }],
  })),
  fc.constant<Move>({ needs: 'wake', steps: (_, self) => [{ kind: 'suspend', ref: self }] }),
  fc.nat(7).map((target): Move => ({ needs: 'wake', steps: (nameOf) => [{ kind: 'resume', ref: nameOf(target) }] })),
);

const drafts = fc.record({
  scheduling: schedulings,
  group: fc.constantFrom(...GROUPS),
  laterGroup: fc.option(fc.constantFrom(...GROUPS), { freq: 2, nil: undefined }),
  delayNs: fc.oneof(fc.constant(0), lengths),
  firstRunNs: lengths,
  moves: fc.array(moves, { maxLength: 4 }),
});
type Draft = typeof drafts extends Arbitrary<infer T> ? T : never;

function buildTask(
  draft: Draft,
  name: string,
  nameOf: (index: number) => string,
  has: (feature: Swarm) => boolean,
): TaskSpec {
  const allowed = draft.moves.filter(({ needs }) => needs === undefined || has(needs));
  const steps = [run(draft.firstRunNs), ...allowed.flatMap((move) => move.steps(nameOf, name))];
  const { policy } = draft.scheduling;
  const mayKeepPolicy =
    policy === 'SCHED_OTHER' || has(policy === 'SCHED_FIFO' || policy === 'SCHED_RR' ? 'rt' : 'policies');
  const group = has('groups') ? draft.group : '/';
  const task = defineTask(name, steps, { ...(mayKeepPolicy && draft.scheduling), group, delayNs: draft.delayNs });
  if (!has('groups') || !has('phases') || draft.laterGroup === undefined) return task;
  return {
    ...task,
    phases: [group, draft.laterGroup].map((path, index) => ({ name: `p${index}`, loop: 2, steps, group: path })),
  };
}

/** Everything that the model has. Each scenario switches on its own subset of features, so that none hides another. */
export function mixedScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .record({
      empty: emptyScenarios(space),
      swarm: fc.array(fc.boolean(), { minLength: SWARM.length, maxLength: SWARM.length }),
      tasks: fc.array(drafts, { minLength: 1, maxLength: 12, size: 'max' }),
      shares: fc.array(fc.constantFrom(1024, 2, 52, 5000, 2 ** 18), { minLength: 3, maxLength: 3 }),
      childRunNs: lengthsNs(50 * US, 5 * MS),
      priorityInheritance: fc.boolean(),
      durationMs: fc.noBias(fc.integer({ min: 1, max: 1500 })),
    })
    .map(({ empty, swarm, tasks, shares, childRunNs, priorityInheritance, durationMs }) => {
      const has = (feature: Swarm): boolean => swarm[SWARM.indexOf(feature)] === true;
      const nameOf = (index: number): string => `t${index % tasks.length}`;
      const child = has('fork') ? [defineTask(CHILD, [run(childRunNs)], { instances: 0, loop: 1 })] : [];
      return {
        ...empty,
        tasks: [...tasks.map((draft, index) => buildTask(draft, nameOf(index), nameOf, has)), ...child],
        cgroups: new Map(has('groups') ? shares.map((value, index) => [GROUPS[index + 1] as string, value]) : []),
        priorityInheritance,
        durationNs: durationMs * MS,
      };
    });
}
