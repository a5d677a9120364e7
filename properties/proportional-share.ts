import type { Thread } from '../models/machine/thread.ts';
import type { Observer } from '../models/observer.ts';
import type { Simulation } from '../models/simulation.ts';
import { formatNs } from '../models/time.ts';
import { FOREVER, stepsOf } from '../models/workloads/task-spec.ts';
import { longestPeriodNs, longestTurnNs } from './bounds/turn.ts';
import { envelopesOf } from './envelope.ts';
import { hogScenarios } from './generators/hogs.ts';
import type { Judge, Property } from './property.ts';

/**
 * All start level, and a task is picked only when it is last. So none is ahead of another, in CPU time over weight, by
 * more than its own last turn, plus what rounding has lost. The paper's kernel also lets a task keep a slice of lead.
 */
function judgeShares({ scenario, machine, threads }: Simulation, judge: Judge): void {
  const { cutRate, tickNs } = machine.rq.tunables;
  const perWeight = (thread: Thread, lengthNs: number): number => (lengthNs * thread.entity.inverseWeight) / 2 ** 22;
  const all = [...threads.values()];
  const last = all.reduce((a, b) => (perWeight(a, a.cpuNs) <= perWeight(b, b.cpuNs) ? a : b));
  const turnNs = longestTurnNs(scenario, all.length);
  const charges = 2 * (scenario.durationNs / tickNs + 1);
  const keptLeadNs = scenario.kernel.base === 'paper' ? cutRate * longestPeriodNs(scenario, all.length) : 0;
  // A charge is off by the clock's step and by 32 ns before it is weighted, and by the cut-rate after.
  const errorNs = charges * (scenario.hardware.timing.clockResolutionNs + 32);
  for (const thread of all) {
    const aheadNs = perWeight(thread, thread.cpuNs - turnNs - errorNs) - perWeight(last, last.cpuNs + errorNs);
    if (thread.cpuNs > 10 * turnNs && thread.entity.weight !== last.entity.weight) judge.exercised++;
    if (aheadNs <= keptLeadNs + charges * (cutRate + 1)) continue;
    const share = ({ name, cpuNs, entity }: Thread): string =>
      `"${name}" got ${formatNs(cpuNs)} at weight ${entity.weight}`;
    judge.violate(`${share(thread)}, while ${share(last)}`);
  }
}

function watchShares(simulation: Simulation, judge: Judge): Observer | null {
  const { scenario } = simulation;
  const allAreHogs = scenario.tasks.every(
    (task) =>
      task.delayNs === 0 &&
      task.loop === FOREVER &&
      stepsOf(task).every((step) => step.kind === 'run') &&
      task.phases.every(({ loop }) => loop > 0),
  );
  return allAreHogs && envelopesOf(scenario) !== null ? { finished: () => judgeShares(simulation, judge) } : null;
}

export const proportionalShare: Property = {
  name: 'proportional-share',
  statement: 'CPU time is in proportion to weight, to within one turn, whatever the cut-rate',
  assumptions: 'All tasks are SCHED_OTHER in one group, start together and never sleep',
  scenarios: hogScenarios,
  watch: watchShares,
};
