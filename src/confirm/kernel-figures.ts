import { SECOND } from '../../models/time.ts';
import type { TaskSpec } from '../../models/workloads/task-spec.ts';
import { isTick } from '../trace/events.ts';
import { inspect } from '../trace/inspect.ts';
import { readTrace } from '../trace/reader.ts';
import type { TaskFigures } from './agreement.ts';
import { playedPhases, type Role, rolesOf } from './cast.ts';
import type { StartRecord } from './start-record.ts';
import type { Scenario } from '../../models/scenario.ts';

/** What the kernel did from time zero to the scenario's end, in the shape of `run`'s result. */
export interface KernelFigures {
  /** Ticks and wake-ups. A trace does not show a workload's steps. */
  readonly events: number;
  readonly contextSwitches: number;
  readonly tasks: Readonly<Record<string, TaskFigures>>;
  /** No property watches a real kernel. */
  readonly violations: readonly never[];
}

/** The tasks that a thread forks, in order. That order does not depend on the schedule. */
function* forksOf(task: TaskSpec): Generator<string, undefined> {
  const phases = playedPhases(task)
    .map(({ loop, steps }) => ({ loop, forks: steps.flatMap((step) => (step.kind === 'fork' ? [step.task] : [])) }))
    .filter(({ forks }) => forks.length > 0);
  for (let round = 0; round < task.loop && phases.length > 0; round++) {
    for (const { loop, forks } of phases) for (let pass = 0; pass < loop; pass++) yield* forks;
  }
  return undefined;
}

/** Names the scenario's threads as the model does, forks included. */
class Roster {
  readonly pids = new Map<string, number>();
  private readonly forks = new Map<number, Generator<string, undefined>>();
  private readonly memberCounts = new Map<TaskSpec, number>();

  constructor(private readonly tasks: readonly TaskSpec[]) {}

  add({ name, task }: Role, pid: number): void {
    this.pids.set(name, pid);
    this.forks.set(pid, forksOf(task));
    this.memberCounts.set(task, (this.memberCounts.get(task) ?? 0) + 1);
  }

  fork(parentPid: number, childPid: number): void {
    const name = this.forks.get(parentPid)?.next().value;
    const task = this.tasks.find((candidate) => candidate.name === name);
    if (task === undefined) return;
    let index = this.memberCounts.get(task) ?? 0;
    while (this.pids.has(`${name}-${index}`)) index++;
    this.add({ name: `${name}-${index}`, task }, childPid);
  }
}

export async function kernelFigures(scenario: Scenario, start: StartRecord, traceFile: string): Promise<KernelFigures> {
  const roster = new Roster(scenario.tasks);
  rolesOf(scenario.tasks).forEach((role, index) => roster.add(role, start.threadIds[index] ?? -1));
  const { startSeconds } = await readTrace(traceFile, () => undefined);
  const fromNs = start.zeroNs - Math.round(startSeconds * SECOND);
  const toNs = fromNs + scenario.durationNs;

  let [events, contextSwitches] = [0, 0];
  await readTrace(traceFile, (event, { timeNs }) => {
    if (timeNs < fromNs || timeNs > toNs) return;
    if (event.kind === 'switch') contextSwitches++;
    else if (event.kind === 'fork') roster.fork(event.parentPid, event.childPid);
    else if (event.kind === 'timer' ? isTick(event.handler) : event.kind.startsWith('wakeup')) events++;
  });
  const threads = Object.values((await inspect(traceFile, { fromNs, toNs })).tasks);
  const tasks = [...roster.pids].map(([name, pid]) => {
    const { cpuUs = 0, maxWaitUs = 0 } = threads.find((thread) => thread.pid === pid) ?? {};
    return [name, { cpuUs, maxWaitUs }] as const;
  });
  return { events, contextSwitches, tasks: Object.fromEntries(tasks), violations: [] };
}
