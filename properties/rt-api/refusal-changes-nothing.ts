import type { Thread } from '../../models/machine/thread.ts';
import type { Observer } from '../../models/observer.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import type { Judge, Property } from '../property.ts';
import { commandScenarios } from './commands.ts';

function watchRefusals({ workload: { rtApi } }: Simulation, judge: Judge): Observer | null {
  if (rtApi === null) return null;
  const approvals = (): string => [...rtApi.members.values()].map(({ isApproved }) => isApproved).join();
  let before = { ledger: rtApi.ledger, approvals: '' };
  let touched: Task | undefined;
  const refused = (caller: Thread, what: string): void => {
    judge.exercised++;
    const isSame = before.ledger === rtApi.ledger && before.approvals === approvals();
    const changed = touched ? `"${touched.name}"` : isSame ? undefined : "the framework's records";
    if (changed !== undefined) judge.violate(`"${caller.name}" had its ${what}, yet it changed ${changed}`);
  };
  return {
    calling: () => {
      before = { ledger: rtApi.ledger, approvals: approvals() };
      touched = undefined;
    },
    changed: (task) => (touched = task),
    called: ({ caller, operation, status }) =>
      status !== 'ok' && refused(caller, `${operation.call} refused (${status})`),
  };
}

export const refusalChangesNothing: Property = {
  name: 'refusal-changes-nothing',
  statement: 'A call that is refused, or that fails in the kernel, changes no thread and no record',
  assumptions: "The user's answer to a first request is a call of its own",
  scenarios: commandScenarios,
  watch: watchRefusals,
};
