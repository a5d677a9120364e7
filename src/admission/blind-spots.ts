import type { Scenario } from '../../models/scenario.ts';
import { stepsOf } from '../../models/workloads/task-spec.ts';
import { admittedMeetsDeadline } from '../../properties/rt-api/admitted-meets-deadline.ts';
import { watchRun } from '../../properties/watch.ts';

/** What a scenario does that an analysis of its declarations, at time zero, cannot see. */
export function blindSpots({ tasks, priorityInheritance }: Scenario): string[] {
  return tasks.flatMap((task) => {
    const steps = stepsOf(task);
    const has = (...kinds: string[]): boolean =>
      steps.some((step) => kinds.includes(step.kind === 'rtapi' ? step.call : step.kind));
    const requests = steps.flatMap((step) => (step.kind === 'rtapi' && step.call === 'request' ? [step] : []));
    const budget = requests[0]?.budget;
    const locks = budget !== undefined && has('lock');
    const spots: [arises: boolean, deed: string][] = [
      [requests.length > 1, 'makes several requests, and only the first is analysed'],
      [has('fork'), 'forks, and its children are not counted'],
      [has('setscheduler') || task.phases.some(({ scheduling }) => scheduling), 'changes priorities outside the API'],
      [has('undepend', 'revoke'), 'takes a promotion away, which an admitted app may need'],
      [locks && budget.blockingNs === 0, 'takes a lock, and declares no "blocking"'],
      [locks && !priorityInheritance, 'takes a lock whose holder inherits nothing; "pi_enabled" would bound the wait'],
    ];
    return spots.flatMap(([arises, deed]) => (arises ? [`"${task.name}" ${deed}`] : []));
  });
}

/** The analysis takes each declaration on trust. One run can show that a declaration is wrong, never that it is right. */
export function missesInRun(scenario: Scenario): string[] {
  const { violations } = watchRun(scenario, [admittedMeetsDeadline]);
  return violations.map(({ message }) => `in a run, ${message}; some app or service does more than was declared`);
}
