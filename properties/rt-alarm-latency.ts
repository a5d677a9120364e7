import type { Thread } from '../models/machine/thread.ts';
import type { Observer } from '../models/observer.ts';
import type { Simulation } from '../models/simulation.ts';
import { formatNs, MS } from '../models/time.ts';
import { changesScheduling, onlyRunsAndSleeps } from './envelope.ts';
import { alarmScenarios } from './generators/alarm.ts';
import type { Judge, Property } from './property.ts';

export const ALARM_DEADLINE_NS = 10 * MS;

/** The one task that is more urgent than all others for the whole run, if there is one and it only runs and sleeps. */
function findAlarm({ scenario, threads }: Simulation): Thread | undefined {
  const realTime = scenario.tasks.filter(({ policy }) => policy === 'SCHED_FIFO' || policy === 'SCHED_RR');
  const [first, second] = realTime.sort((a, b) => b.priority - a.priority);
  if (first === undefined || first.priority === second?.priority || scenario.tasks.some(changesScheduling))
    return undefined;
  const isForked = scenario.tasks.some(({ phases }) =>
    phases.some(({ steps }) => steps.some((step) => step.kind === 'fork' && step.task === first.name)),
  );
  return onlyRunsAndSleeps(first) && !isForked ? threads.get(first.name) : undefined;
}

function watchAlarm(simulation: Simulation, judge: Judge): Observer | null {
  const { machine } = simulation;
  const alarm = findAlarm(simulation);
  if (alarm === undefined) return null;
  let throttledUntilNs = -Infinity;
  const check = (lateNs: number, verb: string): void => {
    if (machine.nowNs - lateNs <= throttledUntilNs) return;
    if (machine.rq.fair.taskCount > 0) judge.exercised++;
    if (lateNs <= ALARM_DEADLINE_NS) return;
    judge.violate(
      `"${alarm.name}" ${verb} ${(lateNs / MS).toFixed(3)} ms after its time; the limit is ${formatNs(ALARM_DEADLINE_NS)}`,
    );
  };
  return {
    throttled: (isThrottled) => (throttledUntilNs = isThrottled ? Infinity : machine.nowNs),
    resumed: (task, lateNs) => task === alarm && check(lateNs, 'resumed'),
    finished: () =>
      alarm.dueNs >= 0 && alarm.dueNs < machine.nowNs && check(machine.nowNs - alarm.dueNs, 'was still waiting'),
  };
}

export const rtAlarmLatency: Property = {
  name: 'rt-alarm-latency',
  statement: 'An alarm in the real-time class resumes at most 10 ms after its time, under any load',
  assumptions: 'It alone has the highest priority, it takes no lock, and the class is not throttled meanwhile',
  scenarios: alarmScenarios,
  watch: watchAlarm,
};
