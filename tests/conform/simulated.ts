import type { FairQueue } from '../../models/cfs/fair-queue.ts';
import type { Scenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import type { StartState } from '../../src/conform/start.ts';
import { prioOf } from '../../src/trace/events.ts';
import { TraceWriter } from '../../src/trace/writer.ts';

/** A simulation's trace, and its state at time zero. */
export function simulated(scenario: Scenario): { text: string; start: StartState; simulation: Simulation } {
  const simulation = new Simulation(scenario);
  const { machine } = simulation;
  const lines: string[] = [];
  const writer = new TraceWriter(machine, (line) => lines.push(line));
  const tasks = machine.threads.flatMap((thread) => {
    if (!thread) return [];
    const { name: comm, policy, priority, nice, entity } = thread;
    const place = { vruntime: entity.vruntimeNs, group: entity.queue.path };
    return { pid: writer.pid(thread), comm, policy, prio: prioOf(priority, nice), ...place };
  });
  const queues = new Set<FairQueue>();
  for (const thread of machine.threads) {
    for (let queue = thread?.entity.queue; queue?.owner; queue = queue.owner.queue) queues.add(queue);
  }
  const groups = [...queues].map(({ path, minVruntimeNs, owner }) => ({
    path,
    minVruntime: minVruntimeNs,
    vruntime: owner?.vruntimeNs ?? 0,
  }));
  const start = { minVruntime: machine.rq.root.minVruntimeNs, tasks, groups };
  simulation.run([writer]);
  return { text: lines.join(''), start, simulation };
}
