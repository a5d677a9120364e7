import fc, { type Arbitrary } from 'fast-check';
import { DEFAULT_RT_API, UNKNOWN_APP } from '../../models/rt-api/calls.ts';
import { rehearse } from '../../models/rt-api/rehearsal.ts';
import type { Scenario } from '../../models/scenario.ts';
import { MS, US } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';
import { afterSetUp, defineTask, run, sleep, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from '../generators/platforms.ts';

const SERVICE_WORK_NS = 2 * MS;
const LOCKED_WORK_NS = 6 * MS;
const lock: Step = { kind: 'lock', ref: 'm' };
const unlock: Step = { kind: 'unlock', ref: 'm' };

const SERVICE = defineTask('service', [
  { kind: 'sem_wait', ref: 'ask' },
  run(SERVICE_WORK_NS),
  { kind: 'sem_post', ref: 'reply' },
]);
/** A fair task that nearly always holds the lock. */
const HOLDER = defineTask('holder', [lock, run(LOCKED_WORK_NS), unlock, run(100 * US)]);

/** An app that takes all the CPU that it can get, and promises nothing. */
function greedyApp(name: string, policy: 'SCHED_FIFO' | 'SCHED_RR', priority: number, delayNs: number): TaskSpec {
  return defineTask(name, [], {
    delayNs,
    ...afterSetUp([{ kind: 'rtapi', call: 'request', policy, priority }], [run(50 * MS)]),
  });
}

function withApps(empty: Scenario, tasks: readonly TaskSpec[], durationNs: number): Scenario {
  const apps = new Map(tasks.map(({ name }) => [name, { ...UNKNOWN_APP, approval: 'manifest' as const }]));
  return { ...empty, tasks, durationNs, rtApi: { ...DEFAULT_RT_API, apps } };
}

const policies = fc.constantFrom('SCHED_FIFO', 'SCHED_RR');
const shapes = fc.record({
  policy: policies,
  priority: fc.integer({ min: 2, max: 4 }),
  periodMs: fc.noBias(fc.integer({ min: 5, max: 90 })),
  workPercent: fc.noBias(fc.integer({ min: 1, max: 50 })),
  deadlinePercent: fc.noBias(fc.integer({ min: 30, max: 130 })),
  extra: fc.constantFrom('none', 'service', 'lock'),
  isJava: fc.boolean(),
  delayUs: fc.oneof(fc.constant(0), fc.nat(20_000)),
});
type Shape = typeof shapes extends Arbitrary<infer T> ? T : never;

/** An app that does in every job exactly what it declares. */
function honestApp(shape: Shape, name: string, deadlineNs?: number | null): TaskSpec {
  const { policy, priority, extra, isJava } = shape;
  const periodNs = shape.periodMs * MS;
  const workNs = (periodNs * shape.workPercent) / 100;
  const budget = {
    periodNs,
    costNs: workNs + (extra === 'service' ? SERVICE_WORK_NS : 0),
    deadlineNs: deadlineNs ?? (periodNs * Math.min(100, shape.deadlinePercent)) / 100,
    blockingNs: extra === 'lock' ? LOCKED_WORK_NS : 0,
  };
  const declare: Step[] = extra === 'service' ? [{ kind: 'rtapi', call: 'depend', task: SERVICE.name }] : [];
  const ask: Step[] = [
    { kind: 'sem_post', ref: 'ask' },
    { kind: 'sem_wait', ref: 'reply' },
  ];
  const timer: Step = { kind: 'timer', ref: 'unique', periodNs, isAbsolute: false };
  const job = [timer, ...{ none: [], service: ask, lock: [lock, unlock] }[extra], run(workNs)];
  const setUp: Step[] = [...declare, { kind: 'rtapi', call: 'request', policy, priority, budget }];
  return defineTask(name, [], { isJava, delayNs: shape.delayUs * US, ...afterSetUp(setUp, job) });
}

/**
 * Periodic apps, some with a shared service or a lock, above a greedy app that may get the class throttled. In a tight
 * scenario each deadline is the analysis's own bound, so that the bound is tried and not only the verdict.
 */
export function periodicScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .record({
      apps: fc.array(shapes, { minLength: 1, maxLength: 5 }),
      isCrowded: fc.constantFrom(false, false, true),
      isTight: fc.boolean(),
      empty: emptyScenarios(space),
    })
    .map(({ apps, isCrowded, isTight, empty }) => {
      const uses = (extra: Shape['extra']): boolean => apps.some((shape) => shape.extra === extra);
      const durationNs = isCrowded ? Math.min(1200 * MS, 200 * MS + tunablesOf(empty).rtPeriodNs) : 300 * MS;
      const around = (periodic: readonly TaskSpec[]): Scenario => {
        const tasks = [
          ...(isCrowded ? [greedyApp('greedy', 'SCHED_FIFO', 1, 20 * MS)] : []),
          ...periodic,
          ...(uses('service') ? [SERVICE] : []),
          uses('lock') ? HOLDER : defineTask('fair', [run(5 * MS), sleep(MS)]),
        ];
        return withApps({ ...empty, priorityInheritance: true }, tasks, durationNs);
      };
      const named = new Map(apps.map((shape, index) => [`app${index}`, shape]));
      // A refused app would go on using the service and the lock, which nobody has declared.
      const { guarantees } = rehearse(around([...named].map(([name, shape]) => honestApp(shape, name))));
      return around(
        guarantees.map(({ app: { name }, responseNs }) =>
          honestApp(named.get(name) as Shape, name, isTight ? responseNs : null),
        ),
      );
    });
}

/** Approved apps that never sleep, beside a fair task, for three throttling periods. */
export function greedyScenarios(space: Space): Arbitrary<Scenario> {
  const greed = fc.tuple(policies, fc.integer({ min: 1, max: 99 }), fc.nat(30));
  const short = fc
    .integer({ min: 20, max: 90 })
    .map((percent) => ({ sched_rt_period_us: 50_000, sched_rt_runtime_us: 500 * percent }));
  return fc
    .record({ apps: fc.array(greed, { minLength: 1, maxLength: 3 }), sysctl: short, empty: emptyScenarios(space) })
    .map(({ apps, sysctl, empty }) => {
      const platform = space.sysctl ? empty : { ...empty, sysctl: { ...empty.sysctl, ...sysctl } };
      const tasks = apps.map(([policy, priority, delayMs], index) =>
        greedyApp(`app${index}`, policy, priority, delayMs * MS),
      );
      const durationNs = 100 * MS + Math.min(3 * tunablesOf(platform).rtPeriodNs, 6000 * MS);
      return withApps(platform, [...tasks, defineTask('fair', [run(50 * MS)])], durationNs);
    });
}
