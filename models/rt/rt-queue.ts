import { MAX_RT_PRIORITY } from '../policy.ts';
import type { Task } from '../task.ts';

/** The runnable real-time tasks, the running one included: a circular list for each priority. */
export class RtQueue {
  taskCount = 0;
  private highestPriority = 0;
  private readonly heads = new Array<Task | null>(MAX_RT_PRIORITY + 1).fill(null);

  /** The head of the highest priority's list. */
  get first(): Task | null {
    return this.heads[this.highestPriority] ?? null;
  }

  /** In the order in which they would run, for reports and checks. */
  toArray(): Task[] {
    const tasks: Task[] = [];
    for (const head of [...this.heads].reverse()) {
      for (let task = head; task !== null; task = task.rtNext === head ? null : task.rtNext) tasks.push(task);
    }
    return tasks;
  }

  add(task: Task, atHead: boolean): void {
    const head = this.heads[task.priority] ?? null;
    const tail = head === null ? task : (head.rtPrevious as Task);
    task.rtPrevious = tail;
    tail.rtNext = task;
    task.rtNext = head ?? task;
    task.rtNext.rtPrevious = task;
    if (head === null || atHead) this.heads[task.priority] = task;
    this.highestPriority = Math.max(this.highestPriority, task.priority);
    this.taskCount++;
  }

  remove(task: Task): void {
    const next = task.rtNext as Task;
    const previous = task.rtPrevious as Task;
    previous.rtNext = next;
    next.rtPrevious = previous;
    task.rtNext = task.rtPrevious = null;
    if (this.heads[task.priority] === task) this.heads[task.priority] = next === task ? null : next;
    if (--this.taskCount === 0) this.highestPriority = 0;
    else while (this.heads[this.highestPriority] === null) this.highestPriority--;
  }

  moveToTail(task: Task): void {
    this.remove(task);
    this.add(task, false);
  }
}
