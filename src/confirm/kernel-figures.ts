import type { Scenario } from '../../models/scenario.ts';
import { SECOND, toUs } from '../../models/time.ts';
import { byName } from '../../models/workloads/resources.ts';
import type { TaskSpec } from '../../models/workloads/task-spec.ts';
import { isTick } from '../trace/events.ts';
import { readTrace } from '../trace/reader.ts';
import { readTimeline, type Slice } from '../trace/timeline.ts';
import type { TaskFigures } from './agreement.ts';
import { bystanderTasks } from './bystanders.ts';
import { playedPhases, type Role, rolesOf } from './cast.ts';
import type { StartRecord } from './start-record.ts';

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

const NO_PID = -1;

/** Names the scenario's threads as the model does, forks included. */
class Roster {
  readonly pids = new Map<string, number>();
  private readonly forks = new Map<number, Generator<string, undefined>>();
  private readonly memberCounts = new Map<TaskSpec, number>();
  /** By parent, which can be preempted between placing its child and giving it a pid. */
  private readonly unborn = new Map<number, Role>();

  constructor(private readonly tasks: readonly TaskSpec[]) {}

  add({ name, task }: Role, pid: number): void {
    this.pids.set(name, pid);
    this.forks.set(pid, forksOf(task));
    this.memberCounts.set(task, (this.memberCounts.get(task) ?? 0) + 1);
  }

  place(parentPid: number): void {
    const name = this.forks.get(parentPid)?.next().value;
    const task = this.tasks.find((candidate) => candidate.name === name);
    if (task === undefined) return;
    let index = this.memberCounts.get(task) ?? 0;
    while (this.pids.has(`${name}-${index}`)) index++;
    this.pids.set(`${name}-${index}`, NO_PID);
    this.unborn.set(parentPid, { name: `${name}-${index}`, task });
  }

  /** Only a full trace shows the placing, and only of a fair child. */
  fork(parentPid: number, childPid: number): void {
    if (!this.unborn.has(parentPid)) this.place(parentPid);
    const child = this.unborn.get(parentPid);
    this.unborn.delete(parentPid);
    if (child) this.add(child, childPid);
  }
}

export async function observe(
  scenario: Scenario,
  start: StartRecord,
  traceFile: string,
): Promise<{ kernel: KernelFigures; bystanders: TaskSpec[] }> {
  const roster = new Roster(scenario.tasks);
  rolesOf(scenario.tasks).forEach((role, index) => roster.add(role, start.threadIds[index] ?? NO_PID));
  const { startSeconds } = await readTrace(traceFile, () => undefined);
  const fromNs = start.zeroNs - Math.round(startSeconds * SECOND);
  const toNs = fromNs + scenario.durationNs;

  const withinNs = (startNs: number, endNs: number): number =>
    Math.max(0, Math.min(endNs, toNs) - Math.max(startNs, fromNs));
  const booksOf = byName(() => ({ cpuNs: 0, maxWaitNs: 0 }));
  const others = new Set(start.state.tasks.map(({ pid }) => pid).filter((pid) => !start.threadIds.includes(pid)));
  const otherSlices: Slice[] = [];
  let [events, contextSwitches] = [0, 0];
  await readTimeline(traceFile, {
    onEvent(event, { timeNs, pid }) {
      if (timeNs < fromNs || timeNs > toNs) return;
      if (event.kind === 'switch') contextSwitches++;
      else if (event.kind === 'place-child') roster.place(pid);
      else if (event.kind === 'fork') roster.fork(event.parentPid, event.childPid);
      else if (event.kind === 'timer' ? isTick(event.handler) : event.kind.startsWith('wakeup')) events++;
    },
    onSlice(slice) {
      const lengthNs = withinNs(slice.startNs, slice.endNs);
      booksOf(`${slice.thread.pid}`).cpuNs += lengthNs;
      if (lengthNs > 0 && others.has(slice.thread.pid)) otherSlices.push(slice);
    },
    onWait(thread, { startNs }, endNs) {
      const books = booksOf(`${thread.pid}`);
      books.maxWaitNs = Math.max(books.maxWaitNs, withinNs(startNs, endNs));
    },
  });
  const tasks = [...roster.pids].map(([name, pid]) => {
    const { cpuNs, maxWaitNs } = booksOf(`${pid}`);
    return [name, { cpuUs: toUs(cpuNs), maxWaitUs: toUs(maxWaitNs) }] as const;
  });
  return {
    kernel: { events, contextSwitches, tasks: Object.fromEntries(tasks), violations: [] },
    bystanders: bystanderTasks(scenario, otherSlices, fromNs),
  };
}
