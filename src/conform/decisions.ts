import type { Entity } from '../../models/cfs/entity.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import type { Task } from '../../models/task.ts';
import type { TracedTask } from './cast.ts';
import type { Knowledge } from './knowledge.ts';
import type { Tally } from './tally.ts';

type PickState = 'pending' | 'open' | 'checked';

export function nameOf(task: Task | null): string {
  return task ? `"${(task as TracedTask).comm}" (pid ${(task as TracedTask).pid})` : 'idle';
}

function rootEntity(task: Task | null): Entity | undefined {
  let entity = task?.entity;
  while (entity?.parent) entity = entity.parent;
  return entity;
}

/** Checks the model's picks and preemptions. Where it is wrong, or cannot know, it is made to follow the trace. */
export class Decisions {
  /** Whether a preemption has been left undetermined since the last reschedule. */
  isReschedOpen = false;
  /** How much of its slice the running task has used is unknown. */
  isSliceOpen = false;
  /** Tasks that may hold a buddy mark in the kernel and not in the model, or the other way round. */
  readonly markDoubts = new Set<Task>();
  private pick: { readonly task: Task | null; readonly line: number; state: PickState } | undefined;

  constructor(
    private readonly rq: RunQueue,
    private readonly knowledge: Knowledge,
    private readonly tally: Tally,
  ) {}

  get isChanging(): boolean {
    return [...this.knowledge.changing].some(({ task }) => task?.isRunnable);
  }

  /** Whether the order of fair tasks is in doubt. */
  get isOrderOpen(): boolean {
    return this.isChanging || this.knowledge.isBlind;
  }

  /** A tick or a wake-up has decided on preemption. A wrong decision shows when a switch comes, or fails to. */
  notePreemption(dependsOnFairOrder: boolean, isOpen: boolean): void {
    const { current, fair, rt } = this.rq;
    if (!current || fair.taskCount + rt.queue.taskCount < 2) return;
    const isDetermined = !isOpen && !this.isChanging && !(dependsOnFairOrder && this.knowledge.isBlind);
    this.tally.count('preemption', isDetermined);
    this.isReschedOpen ||= !isDetermined;
  }

  /** Whether this task preempted the running one, and so who holds the buddy marks, is unknown. */
  doubtPreemption(task: Task): void {
    this.isReschedOpen = true;
    this.markDoubts.add(task);
    this.doubtMarks();
  }

  /** The trace shows whether the running task was told to give way. */
  checkResched(isShown: boolean, line: number): void {
    const { rq } = this;
    if (rq.needResched !== isShown && !this.isReschedOpen && !this.isChanging) {
      const outcome = (isPreempted: boolean): string => (isPreempted ? 'preempted' : 'not preempted');
      const what = `the turn of ${nameOf(rq.current)}`;
      this.tally.diverge({ check: 'preemption', line, what, model: outcome(rq.needResched), kernel: outcome(isShown) });
      this.doubtMarks();
    }
    rq.needResched = isShown;
  }

  /** One level of a fair pick. A wrong one is reported here, while the buddy marks that led to it still stand. */
  picked(entity: Entity): void {
    const { pick, rq } = this;
    if (!pick) return;
    if (rq.fair.taskCount > 1 && (this.knowledge.isBlind || this.markDoubts.size > 0)) this.leaveOpen();
    let wanted = pick.task?.entity;
    while (wanted && wanted !== entity) wanted = wanted.parent ?? undefined;
    if (!wanted) this.settle(entity.task ? nameOf(entity.task) : `the group ${entity.name}`);
  }

  /** Reschedules. The kernel picked `task`. */
  schedule(task: Task | null, line: number): void {
    const { rq } = this;
    const previous = rq.current;
    // An undetermined preemption that came to nothing may or may not have restarted the slice.
    const wasOpen = this.isReschedOpen;
    const pick = (this.pick = { task, line, state: 'pending' as PickState });
    const head = rq.rt.mayRun ? (rq.rt.queue.first as TracedTask) : undefined;
    const mayHaveRotated = head?.policy === 'SCHED_RR' && !head.isRrSliceKnown && head.rtNext !== head;
    if (this.isChanging || mayHaveRotated) this.leaveOpen();
    const predicted = rq.schedule();
    this.settle(nameOf(predicted));
    this.pick = undefined;
    this.isReschedOpen = false;
    if (predicted !== task) this.force(task);
    if (rootEntity(previous) !== rootEntity(task) || previous?.priority !== 0) this.isSliceOpen = false;
    else this.isSliceOpen ||= wasOpen || predicted !== task;
    if (task && task !== previous) this.markDoubts.delete(task);
    if (predicted && predicted !== task && pick.state !== 'open') this.markDoubts.add(predicted);
  }

  /** Puts a task on the CPU without asking the model. */
  force(task: Task | null): void {
    const { rq } = this;
    if (rq.current) rq.classOf(rq.current).putPrev(rq.current);
    if (task && task.priority > 0) {
      rq.rt.queue.remove(task);
      rq.rt.queue.add(task, true);
    }
    if (task) rq.classOf(task).setNext(task);
    rq.current = task;
    rq.needResched = false;
  }

  private leaveOpen(): void {
    if (this.pick?.state !== 'pending') return;
    this.pick.state = 'open';
    this.tally.count('pick', false);
  }

  private settle(predicted: string): void {
    const { pick, tally } = this;
    if (pick?.state !== 'pending') return;
    pick.state = 'checked';
    const kernel = nameOf(pick.task);
    if (predicted === kernel) tally.count('pick', true);
    else tally.diverge({ check: 'pick', line: pick.line, what: 'the next task', model: predicted, kernel });
  }

  private doubtMarks(): void {
    if (this.rq.current?.priority === 0) this.markDoubts.add(this.rq.current);
  }
}
