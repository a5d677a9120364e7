import type { Judge, Property } from '../property.ts';
import { type Account, type Books, type Checks, describe, withBooks } from './books.ts';
import { commandScenarios } from './commands.ts';

const isCovered = ({ claim, isApproved, isSystem, maxPriority }: Account): boolean =>
  isApproved && !isSystem && (claim?.priority ?? 0) <= maxPriority;

function checks(books: Books, judge: Judge): Checks {
  return {
    settled: () => {
      const approved = books.entitlements(isCovered);
      for (const { task, own, isSystem } of books.accounts.values()) {
        if (task.rtPriority <= own.rtPriority) continue;
        judge.exercised++;
        if (isSystem) judge.violate(`the system thread "${task.name}" was promoted to ${describe(task)}`);
        if (task.rtPriority <= (approved.get(task) ?? 0)) continue;
        judge.violate(`"${task.name}" runs as ${describe(task)}, which no approved claim covers`);
      }
    },
    forked: ({ task, own }, child) => {
      if (child.rtPriority <= own.rtPriority) return;
      judge.violate(`"${child.name}" inherited ${describe(child)}, which was approved only for "${task.name}"`);
    },
  };
}

export const rtNeedsApproval: Property = {
  name: 'rt-needs-approval',
  statement:
    'The API gives a thread no real-time priority beyond what an approved app claims for itself or its services',
  assumptions: 'A priority that a task has from the scenario, or sets by a system call of its own, is outside the API',
  scenarios: commandScenarios,
  watch: withBooks(checks),
};
