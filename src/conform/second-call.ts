import type { Task } from '../../models/task.ts';
import { US } from '../../models/time.ts';

/** The recorded ones come within 4 us. */
const SECOND_CALL_NS = 10 * US;

/**
 * On its way back to user space the kernel reads the flag, enables interrupts, and calls `schedule`. An interrupt in
 * between preempts the task itself, and the first call is still made as soon as the task goes on, with nothing asking
 * for it. Most interrupts leave no line, so any preempted task may do this.
 */
export class SecondCall {
  private readonly preempted = new Set<Task | null>();
  private untilNs = -Infinity;

  /** After each reschedule. `wasAsked` is false if the task blocked or yielded. */
  note(previous: Task | null, next: Task | null, wasAsked: boolean, timeNs: number): void {
    if (wasAsked && previous) this.preempted.add(previous);
    this.untilNs = this.preempted.delete(next) ? timeNs + SECOND_CALL_NS : -Infinity;
  }

  mayComeAt(timeNs: number): boolean {
    return timeNs <= this.untilNs;
  }
}
