import { setScheduler } from '../../models/change-task.ts';
import { RunQueue } from '../../models/run-queue.ts';
import { Task } from '../../models/task.ts';
import { attributesOf } from '../../models/workloads/task-spec.ts';
import type { Scope } from './scopes.ts';

/** `task` is an index into the scope's tasks. */
export type Move =
  | { readonly kind: 'wait' | 'reschedule' | 'block' | 'yield' }
  | { readonly kind: 'wake' | 'promote' | 'demote'; readonly task: number };

/** A real run queue with a scope's tasks, driven as the machine drives it on ideal hardware. */
export class World {
  readonly rq: RunQueue;
  readonly tasks: readonly Task[];
  /** Steps of time since the last tick. */
  phase = 0;

  constructor(readonly scope: Scope) {
    this.rq = new RunQueue(scope.platform);
    this.tasks = scope.tasks.map((task) => new Task(this.rq, task.name, attributesOf(task)));
  }

  get stepNs(): number {
    return Math.floor(this.rq.tunables.tickNs / this.scope.stepsPerTick);
  }

  /** Once a reschedule is due, only more interrupts can come before it. */
  moves(): Move[] {
    const { needResched, current } = this.rq;
    const moves: Move[] = [{ kind: needResched ? 'reschedule' : 'wait' }];
    this.tasks.forEach(({ isRunnable }, task) => isRunnable || moves.push({ kind: 'wake', task }));
    if (!needResched && current !== null) this.addSystemCalls(moves);
    return moves;
  }

  apply(move: Move): void {
    const { rq } = this;
    if (move.kind === 'wait') return this.passTime();
    if (move.kind === 'wake') return rq.wake(this.tasks[move.task] as Task);
    if (move.kind === 'block') rq.block(rq.current as Task);
    if (move.kind === 'yield') rq.yield(rq.current as Task);
    if (move.kind === 'promote') {
      setScheduler(rq, this.tasks[move.task] as Task, 'SCHED_FIFO', this.scope.tasks[move.task]?.promotedTo as number);
    }
    if (move.kind === 'demote') setScheduler(rq, this.tasks[move.task] as Task, 'SCHED_OTHER', 0);
    if (rq.needResched) rq.schedule();
  }

  /** In words, before it is made. */
  describe(move: Move): string {
    const subject = 'task' in move ? this.tasks[move.task] : this.rq.current;
    if (move.kind === 'wait') return this.phase + 1 === this.scope.stepsPerTick ? 'tick' : 'half a tick';
    return move.kind === 'reschedule' ? move.kind : `${move.kind} ${subject?.name}`;
  }

  private addSystemCalls(moves: Move[]): void {
    const { scope } = this;
    moves.push({ kind: 'block' });
    if (scope.yields) moves.push({ kind: 'yield' });
    this.tasks.forEach(({ priority, isRunnable }, task) => {
      // On 2.6.35 a sleeper's change of class adds min_vruntime itself to a vruntime, and then no two states are alike.
      const mayChange = scope.tasks[task]?.promotedTo !== undefined && (isRunnable || !scope.isFinite);
      if (mayChange) moves.push({ kind: priority > 0 ? 'demote' : 'promote', task });
    });
  }

  private passTime(): void {
    const { rq } = this;
    rq.clockNs += this.stepNs;
    this.phase = (this.phase + 1) % this.scope.stepsPerTick;
    if (this.phase === 0) rq.tick();
    while (rq.rt.bandwidth.periodEndNs <= rq.clockNs) rq.rt.bandwidth.endPeriod();
  }
}
