import { InputError } from '../../models/input-error.ts';
import { MAX_TASKS } from '../../models/machine/limits.ts';
import { instanceNames, stepsOf, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { hint } from '../json/suggest.ts';
import type { Notes } from './notes.ts';

/** What shows only when the tasks are seen together: their number, their names, and the names that they use. */
export function checkTasks(tasks: readonly TaskSpec[]): void {
  const threadNames = new Set<string>();
  for (const task of tasks) {
    if (threadNames.size + task.instances > MAX_TASKS) {
      throw new InputError(`with "${task.name}" the scenario passes the limit of ${MAX_TASKS} tasks`, task.place);
    }
    for (const name of instanceNames(task)) {
      if (threadNames.has(name)) throw new InputError(`two tasks would both be named "${name}"`, task.place);
      threadNames.add(name);
    }
  }
  const taskNames = new Set(tasks.map(({ name }) => name));
  for (const step of tasks.flatMap(stepsOf)) {
    if (!('task' in step) || taskNames.has(step.task) || (step.kind !== 'fork' && threadNames.has(step.task))) continue;
    throw new InputError(
      `"${step.kind}": there is no task "${step.task}". ${hint(step.task, [...taskNames])}`,
      step.place,
    );
  }
}

/** A misspelt name leaves a task blocked for good, in a run that otherwise looks sound. */
export function warnOfLoneWaits(tasks: readonly TaskSpec[], notes: Notes): void {
  const steps = tasks.flatMap(stepsOf).filter((step) => 'ref' in step);
  const pairs = [
    { waits: ['suspend', 'wait', 'sync'], wakes: ['resume', 'signal', 'broad', 'sync'] },
    { waits: ['sem_wait'], wakes: ['sem_post'] },
  ];
  for (const { waits, wakes } of pairs) {
    const woken = new Set(steps.filter(({ kind }) => wakes.includes(kind)).map(({ ref }) => ref));
    for (const { kind, ref, place } of steps) {
      if (waits.includes(kind) && !woken.has(ref))
        notes.warn(`no task wakes "${ref}", so this "${kind}" never ends`, place);
    }
  }
}
