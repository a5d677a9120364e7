import type { Task } from '../../models/task.ts';
import type { Judge, Property } from '../property.ts';
import { type Books, type Checks, describe, withBooks } from './books.ts';
import { commandScenarios } from './commands.ts';

function checks(books: Books, judge: Judge): Checks {
  const held = new Map<Task, number>();
  const settled = (): void => {
    const levels = books.entitlements();
    for (const { task, own } of books.accounts.values()) {
      const level = levels.get(task) ?? 0;
      if (level < (held.get(task) ?? 0)) judge.exercised++;
      held.set(task, level);
      if (level <= own.rtPriority && describe(task) !== describe(own)) {
        judge.violate(`"${task.name}" was ${describe(own)}, and is left as ${describe(task)}`);
      } else if (task.rtPriority > Math.max(level, own.rtPriority)) {
        judge.violate(`"${task.name}" is left as ${describe(task)}, though its clients now hold only ${level}`);
      }
    }
  };
  return { settled };
}

export const releaseRestores: Property = {
  name: 'release-restores',
  statement:
    'When a claim ends, each thread falls to the highest claim that is left on it, or to exactly what it had before',
  assumptions: 'What it had is the last policy and priority that it got from outside the API',
  scenarios: commandScenarios,
  watch: withBooks(checks),
};
