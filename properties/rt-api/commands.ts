import fc, { type Arbitrary, type Command } from 'fast-check';
import { APPROVALS, type AppSpec, type Call, USER_CALLS } from '../../models/rt-api/calls.ts';
import type { Scenario } from '../../models/scenario.ts';
import { MS, SECOND } from '../../models/time.ts';
import { defineTask, run, type Scheduling, sleep, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from '../generators/platforms.ts';

const APPS = ['a', 'b', 'c', 'd'];
const SYSTEM = 'system';
const ACTORS = [...APPS, SYSTEM];
const CHILD = 'child';

/** The commands' model: enough to tell which make sense next. What they should do is in the watchers' books. */
interface Cast {
  readonly alive: Set<string>;
  readonly requested: Set<string>;
  readonly hidden: Set<string>;
}

/** The real side: each command becomes a step of its actor, a millisecond after the last, so that `run` replays it. */
class Script {
  nowNs = 0;
  readonly parts = new Map<string, { steps: Step[]; atNs: number }>();

  add(actor: string, steps: readonly Step[]): void {
    const part = this.parts.get(actor) ?? { steps: [], atNs: 0 };
    this.nowNs += MS;
    const wait: Step = { kind: 'timer', ref: 'unique', periodNs: this.nowNs - part.atNs, isAbsolute: true };
    this.parts.set(actor, { steps: [...part.steps, wait, ...steps], atNs: this.nowNs });
  }
}

class Act implements Command<Cast, Script> {
  constructor(
    private readonly actor: string,
    private readonly deed: Call | 'fork' | 'work' | 'die',
  ) {}

  check({ alive, requested }: Cast): boolean {
    const { actor, deed } = this;
    return alive.has(actor) && (typeof deed === 'string' || deed.call !== 'release' || requested.has(actor));
  }

  run(cast: Cast, script: Script): void {
    const { actor, deed } = this;
    if (deed === 'die') cast.alive.delete(actor);
    if (typeof deed === 'object' && deed.call === 'request') cast.requested.add(actor);
    const others: Record<string, Step[]> = { fork: [{ kind: 'fork', task: CHILD }], work: [run(3 * MS)], die: [] };
    script.add(actor, typeof deed === 'object' ? [{ kind: 'rtapi', ...deed }] : (others[deed] as Step[]));
  }
}

/** The user switches to an app, or away from it. */
class Flip implements Command<Cast, Script> {
  constructor(private readonly app: string) {}

  check({ alive }: Cast): boolean {
    return alive.has(this.app);
  }

  run({ hidden }: Cast, script: Script): void {
    const wasHidden = hidden.delete(this.app);
    if (!wasHidden) hidden.add(this.app);
    script.add(SYSTEM, [{ kind: 'rtapi', call: wasHidden ? 'show' : 'hide', task: this.app }]);
  }
}

const apps = fc.constantFrom(...APPS);
const actors = fc.constantFrom(...APPS, ...ACTORS);
const priorities = fc.constantFrom(10, 20, 30, 40);
const act = (actor: Arbitrary<string>, deed: Arbitrary<Call | 'fork' | 'work' | 'die'>): Arbitrary<Act> =>
  fc.tuple(actor, deed).map(([who, what]) => new Act(who, what));
const calls = (names: readonly Extract<Call, { task: string }>['call'][]): Arbitrary<Call> =>
  fc.record({ call: fc.constantFrom(...names), task: actors });

const request = act(
  actors,
  fc.record({
    call: fc.constant('request' as const),
    policy: fc.constantFrom('SCHED_FIFO', 'SCHED_RR'),
    priority: priorities,
  }),
);
const depend = act(actors, calls(['depend', 'depend', 'undepend']));
const commands = fc.commands<Cast, Script>(
  [
    ...[request, request, depend, depend],
    act(apps, fc.constant({ call: 'release' })),
    act(fc.constantFrom(SYSTEM, SYSTEM, SYSTEM, 'a'), calls(USER_CALLS)),
    act(apps, fc.constantFrom('work', 'fork', 'die', 'die')),
    fc.constantFrom('a', 'b').map((app) => new Flip(app)),
  ],
  { maxCommands: 24, size: 'max' },
);

const beginnings = fc.record({
  scheduling: fc.constantFrom<Scheduling>(
    { policy: 'SCHED_OTHER', priority: 0 },
    { policy: 'SCHED_OTHER', priority: -8 },
    { policy: 'SCHED_BATCH', priority: 10 },
    { policy: 'SCHED_IDLE', priority: 0 },
    { policy: 'SCHED_RR', priority: 20 },
  ),
  group: fc.constantFrom('/', '/apps'),
  approval: fc.constantFrom('manifest' as const, ...APPROVALS),
  maxPriority: fc.constantFrom(99, 99, 20),
  dependsOn: fc.subarray(APPS, { maxLength: 2 }),
});

function tasksOf(
  played: Iterable<Command<Cast, Script>>,
  parts: readonly Partial<TaskSpec>[],
): { tasks: TaskSpec[]; endNs: number } {
  const cast: Cast = { alive: new Set(ACTORS), requested: new Set(), hidden: new Set() };
  const script = new Script();
  fc.modelRun(() => ({ model: cast, real: script }), played);
  const steps = [...script.parts.values()].flatMap((part) => part.steps);
  const named = new Set([...script.parts.keys(), ...steps.flatMap((step) => ('task' in step ? step.task : []))]);
  const tasks = ACTORS.flatMap((name, index) => {
    if (!named.has(name) && name !== SYSTEM) return [];
    const ending = cast.alive.has(name) ? [sleep(SECOND)] : [];
    return defineTask(name, [...(script.parts.get(name)?.steps ?? []), ...ending], { ...parts[index], loop: 1 });
  });
  const child = named.has(CHILD) ? [defineTask(CHILD, [run(MS)], { instances: 0, loop: 1 })] : [];
  return { tasks: [...tasks, ...child], endNs: script.nowNs };
}

/** Sequences of calls, deaths and forks by four apps and a system thread. */
export function commandScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .record({
      played: commands,
      cast: fc.array(beginnings, { minLength: APPS.length, maxLength: APPS.length }),
      rtPrioLimit: fc.constantFrom(null, 30),
      answerNs: fc.constantFrom(0, 2 * MS),
      empty: emptyScenarios(space),
    })
    .map(({ played, cast, empty, ...settings }) => {
      const { tasks, endNs } = tasksOf(
        played,
        cast.map(({ scheduling, group }) => ({ ...scheduling, group })),
      );
      const isPresent = (name: string): boolean => tasks.some((task) => task.name === name);
      const specs = cast.map(({ approval, maxPriority, dependsOn }, index): [string, AppSpec] => [
        APPS[index] as string,
        { approval, maxPriority, dependsOn: dependsOn.filter(isPresent) },
      ]);
      const rtApi = { ...settings, apps: new Map(specs.filter(([name]) => isPresent(name))), systemThreads: [SYSTEM] };
      return { ...empty, tasks, rtApi, durationNs: endNs + 20 * MS };
    });
}
