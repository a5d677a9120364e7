import fc, { type Arbitrary } from 'fast-check';
import { NEXUS_ONE } from '../../models/hardware/nexus-one.ts';
import type { Scenario } from '../../models/scenario.ts';
import { MS, US } from '../../models/time.ts';
import { ALARM_AS_RT, alarmTask } from '../../models/workloads/alarm.ts';
import { defineTask, run, type Scheduling, sleep } from '../../models/workloads/task-spec.ts';
import { emptyScenarios, type Space } from './platforms.ts';
import { lengthsNs, nices } from './values.ts';

const MOST_HACKBENCH_GROUPS = 15;

const lessUrgent: Arbitrary<Scheduling> = fc.oneof(
  fc.record({ policy: fc.constant('SCHED_OTHER' as const), priority: nices }),
  fc.record({
    policy: fc.constant('SCHED_FIFO' as const),
    priority: fc.integer({ min: 1, max: ALARM_AS_RT.priority - 1 }),
  }),
);
const neighbours = fc.tuple(lessUrgent, lengthsNs(100 * US, 100 * MS), lengthsNs(MS, 100 * MS));

/** The paper's alarm in the real-time class, beside hackbench and less urgent tasks. */
export function alarmScenarios(space: Space): Arbitrary<Scenario> {
  return fc
    .record({
      empty: emptyScenarios({ ...space, hardware: space.hardware ?? NEXUS_ONE }),
      hackbench: fc.record(
        { groups: fc.noBias(fc.nat(MOST_HACKBENCH_GROUPS)), nice: nices },
        { noNullPrototype: true },
      ),
      others: fc.array(neighbours, { maxLength: 3 }),
      delayMs: fc.nat(99),
      durationMs: fc.noBias(fc.integer({ min: 220, max: 800 })),
    })
    .map(({ empty, hackbench, others, delayMs, durationMs }) => ({
      ...empty,
      hackbench: hackbench.groups > 0 ? hackbench : null,
      tasks: [
        { ...alarmTask(ALARM_AS_RT), delayNs: delayMs * MS },
        ...others.map(([scheduling, runNs, sleepNs], index) =>
          defineTask(`t${index}`, [run(runNs), sleep(sleepNs)], scheduling),
        ),
      ],
      durationNs: durationMs * MS,
    }));
}
