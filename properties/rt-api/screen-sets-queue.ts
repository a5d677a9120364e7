import type { Observer } from '../../models/observer.ts';
import { BATCH_QUEUE } from '../../models/rt-api/calls.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import type { Judge, Property } from '../property.ts';
import { commandScenarios } from './commands.ts';

function watchQueues({ workload }: Simulation, judge: Judge): Observer | null {
  if (workload.rtApi === null) return null;
  const homes = new Map<Task, string>();
  const leftBy = new Map<Task, string>();
  return {
    calling: () => leftBy.clear(),
    changing: (task) => leftBy.has(task) || leftBy.set(task, task.entity.queue.path),
    called: ({ operation: { call }, targets, status }) => {
      if (status !== 'ok' || (call !== 'show' && call !== 'hide')) return;
      for (const app of targets.filter((each) => homes.has(each) === (call === 'show'))) {
        const { path } = app.entity.queue;
        const due = homes.get(app) ?? BATCH_QUEUE;
        if (!homes.delete(app)) homes.set(app, leftBy.get(app) ?? path);
        judge.exercised++;
        if (path !== due) judge.violate(`after "${call}", "${app.name}" is in the group ${path}, not in ${due}`);
      }
    },
  };
}

export const screenSetsQueue: Property = {
  name: 'screen-sets-queue',
  statement: 'An app that leaves the screen joins the Batch queue, and comes back to the group that it left',
  assumptions: 'Every app starts on the screen',
  scenarios: commandScenarios,
  watch: watchQueues,
};
