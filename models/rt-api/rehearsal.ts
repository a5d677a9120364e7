import type { Scenario } from '../scenario.ts';
import { Simulation } from '../simulation.ts';
import { instanceNames, stepsOf } from '../workloads/task-spec.ts';
import type { Guarantee } from './admission.ts';
import type { CallRecord } from './calls.ts';

export interface Rehearsal {
  readonly requests: readonly CallRecord[];
  /** With all that were admitted in place. */
  readonly guarantees: readonly Guarantee[];
}

/**
 * Asks for admission without running anything: each thread in the scenario's order declares all its services, and then
 * makes its first request. Approval is another matter, and is taken as given.
 */
export function rehearse(scenario: Scenario): Rehearsal {
  const { threads, workload } = new Simulation(scenario);
  const { rtApi } = workload;
  if (rtApi === null) return { requests: [], guarantees: [] };
  for (const member of rtApi.members.values()) member.isApproved = true;
  const callsOf = (name: 'depend' | 'request'): CallRecord[] =>
    scenario.tasks.flatMap((task) => {
      const calls = stepsOf(task).flatMap((step) => (step.kind === 'rtapi' && step.call === name ? [step] : []));
      const callers = instanceNames(task).flatMap((instance) => threads.get(instance) ?? []);
      const made = name === 'request' ? calls.slice(0, 1) : calls;
      return callers.flatMap((caller) => made.map((call) => rtApi.execute(caller, call)));
    });
  callsOf('depend');
  return { requests: callsOf('request'), guarantees: rtApi.guarantees() };
}
