import type { Entity } from '../../models/cfs/entity.ts';
import type { FairQueue } from '../../models/cfs/fair-queue.ts';
import { NICE_0_WEIGHT } from '../../models/cfs/weights.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import { Task, type TaskAttributes } from '../../models/task.ts';
import { attributesOf } from '../../models/workloads/task-spec.ts';
import { IDLE_PID, NICE_0_PRIO, schedulingOfPrio, type ThreadRef } from '../trace/events.ts';
import { FAR_BEHIND_NS, type Knowledge } from './knowledge.ts';
import type { Roster } from './roster.ts';
import { sightings, type Step } from './steps.ts';

export class TracedTask extends Task {
  /** A thread can rename itself. */
  comm: string;
  /** A task that the start state shows asleep is taken to have a whole slice. */
  isRrSliceKnown = false;

  constructor(
    rq: RunQueue,
    readonly pid: number,
    comm: string,
    attributes: TaskAttributes,
    queue: FairQueue,
  ) {
    super(rq, comm, attributes, queue);
    this.comm = comm;
  }
}

/** The groups that a task brings into their parents' queues by joining this queue, once `leaving` has left. */
export function idleGroupsAbove(queue: FairQueue, leaving?: Entity): Entity[] {
  const emptied = new Set<Entity>();
  for (let group = leaving?.parent; group?.ownQueue?.nrRunning === 1; group = group.parent) emptied.add(group);
  const groups: Entity[] = [];
  for (let group = queue.owner; group && (!group.onQueue || emptied.has(group)); group = group.parent)
    groups.push(group);
  return groups;
}

/** The model's tasks and groups, made as the trace first names them. */
export class Cast {
  private readonly tasks = new Map<number, TracedTask>();
  private readonly groups = new Map<string, FairQueue>();
  private readonly newborn = new Set<TracedTask>();
  /** Without a priority if a traced change comes first. */
  private readonly firstSeen = new Map<number, { comm: string; prio: number | undefined }>();

  constructor(
    private readonly rq: RunQueue,
    private readonly roster: Roster,
    private readonly knowledge: Knowledge,
    steps: readonly Step[],
  ) {
    const changed = new Set<number>();
    for (const step of steps) {
      if (step.kind === 'change' || step.kind === 'store') changed.add(step.pid);
      for (const { pid, comm, prio } of sightings(step)) {
        if (!this.firstSeen.has(pid)) this.firstSeen.set(pid, { comm, prio: changed.has(pid) ? undefined : prio });
      }
    }
    if (!roster.start) knowledge.forgetMin(rq.root);
  }

  /** Null for the idle thread. */
  shown({ pid, comm }: Pick<ThreadRef, 'pid' | 'comm'>): TracedTask | null {
    if (pid === IDLE_PID) return null;
    const task = this.task(pid);
    task.comm = comm;
    return task;
  }

  task(pid: number): TracedTask {
    let task = this.tasks.get(pid);
    if (!task) this.tasks.set(pid, (task = this.existingTask(pid)));
    return task;
  }

  childOf(parent: TracedTask, pid: number): TracedTask {
    const child = new TracedTask(this.rq, pid, parent.comm, parent, parent.entity.queue);
    this.tasks.set(pid, child);
    child.isRrSliceKnown = parent.isRrSliceKnown || !this.rq.kernel.forkInheritsRrSlice;
    this.newborn.add(child);
    return child;
  }

  /** Whether the trace showed this task's fork. It is asked once, at the first wake-up. */
  takeNewborn(task: TracedTask): boolean {
    return this.newborn.delete(task);
  }

  group(path: string): FairQueue {
    let queue = path === '/' ? this.rq.root : this.groups.get(path);
    if (queue) return queue;
    const parent = this.group(path.slice(0, Math.max(0, path.lastIndexOf('/'))) || '/');
    queue = this.rq.createGroup(path, this.roster.scenario.cgroups.get(path) ?? NICE_0_WEIGHT, parent);
    this.groups.set(path, queue);
    const state = this.roster.start?.groups?.find((group) => group.path === path);
    if (state) queue.minVruntimeNs = state.minVruntime;
    else this.knowledge.forgetMin(queue);
    if (queue.owner) this.place(queue.owner, state?.vruntime);
    return queue;
  }

  private existingTask(pid: number): TracedTask {
    const atStart = this.roster.atStart(pid);
    const { comm = '<...>', prio } = this.firstSeen.get(pid) ?? atStart ?? {};
    const spec = this.roster.specOf(comm);
    const shown = prio === undefined ? spec : this.roster.schedulingFor({ comm, prio });
    const scheduling = atStart ? { ...schedulingOfPrio(atStart.prio), policy: atStart.policy } : shown;
    const queue = this.group(atStart?.group ?? spec?.group ?? '/');
    const task = new TracedTask(this.rq, pid, comm, attributesOf(scheduling ?? schedulingOfPrio(NICE_0_PRIO)), queue);
    task.isRrSliceKnown = atStart !== undefined;
    // A vruntime means something only beside its queue's minimum.
    const hasQueue = queue === this.rq.root || this.roster.start?.groups?.some(({ path }) => path === queue.path);
    this.place(task.entity, hasQueue ? atStart?.vruntime : undefined);
    return task;
  }

  private place(entity: Entity, vruntimeNs: number | undefined): void {
    entity.vruntimeNs = vruntimeNs ?? FAR_BEHIND_NS;
    if (vruntimeNs === undefined) this.knowledge.forget(entity);
    else entity.originNs = 0;
  }
}
