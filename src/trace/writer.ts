import type { Machine } from '../../models/machine/machine.ts';
import type { Observer } from '../../models/observer.ts';
import type { Task } from '../../models/task.ts';
import { SECOND, toUs } from '../../models/time.ts';
import { IDLE_PID, NICE_0_PRIO, prioOf, RT_PERIOD_TIMER, SLEEP_TIMER, TICK_TIMER, toKernel } from './events.ts';
import { commOf } from './payloads.ts';

const FIRST_PID = 100;

const HEADER = `# tracer: nop
#
# Simulated by schedspec. Time is that of the scenario.
#
#           TASK-PID     CPU#  |||||  TIMESTAMP  FUNCTION
#              | |         |   |||||     |         |
`;

interface Attributes {
  readonly group: string;
  readonly prio: number;
  readonly nice: number;
  /** The policy and priority that it has without inheritance. */
  readonly own: string;
}

function attributesOf({ entity, policy, priority, rtPriority, nice, effectiveNice }: Task): Attributes {
  const group = entity.queue.path.replace(/\p{Cc}/gu, '_');
  return { group, prio: prioOf(priority, effectiveNice), nice, own: `policy=${policy} priority=${rtPriority}` };
}

interface Context {
  readonly needsResched: boolean;
  readonly inInterrupt?: boolean;
}

/**
 * Writes a simulation as ftrace text, with the events of Linux 6.1 in that kernel's order, whichever kernel is simulated.
 * A charge is held back until the operation that made it is known, since some operations print a line before it.
 */
export class TraceWriter implements Observer {
  private readonly pids = new Map<Task, number>();
  private nextPid = FIRST_PID;
  private held: { readonly event: string; readonly needsResched: boolean } | undefined;
  private running: Task | null = null;
  /** The flag as it was before the operation under way. After a tick it is read afresh: a tick reports no end. */
  private wasReschedAsked = false;
  private operation: 'tick' | 'timer' | undefined;
  /** Only a task's charge is printed, so with groups a reader needs the clock. */
  private readonly showsClock: boolean;
  private shownClockNs = -1;
  private before: Attributes | undefined;
  private readonly unborn = new Set<Task>();
  private readonly exiting = new Set<Task>();

  constructor(
    private readonly machine: Machine,
    private readonly write: (text: string) => void,
  ) {
    this.showsClock = machine.scenario.tasks.some((task) =>
      [task, ...task.phases].some(({ group = '/' }) => group !== '/'),
    );
    write(HEADER);
    this.line('tracing_mark_write: start of the scenario', { needsResched: false });
  }

  charged({ task }: Task['entity'], deltaNs: number): void {
    if (task) this.chargedRt(task, deltaNs);
  }

  chargedRt(task: Task, deltaNs: number): void {
    this.release();
    this.held = { event: this.chargeEvent(task, deltaNs), needsResched: this.machine.rq.needResched };
    if (this.operation === 'tick') this.release(true);
  }

  elapsed(): void {
    this.endOperation();
  }

  ticked(): void {
    this.timer(TICK_TIMER);
    if (this.machine.rq.clockNs > (this.running?.entity.execStartNs ?? Infinity)) this.operation = 'tick';
  }

  periodEnded(): void {
    this.timer(RT_PERIOD_TIMER);
  }

  timerFired(): void {
    this.timer(SLEEP_TIMER);
    this.operation = 'timer';
  }

  throttled(): void {
    this.wasReschedAsked = this.machine.rq.needResched;
  }

  woke(task: Task): void {
    const fields = `${this.thread(task)} target_cpu=000`;
    const [inInterrupt, isNew] = [this.operation === 'timer', this.unborn.delete(task)];
    const opening = isNew
      ? `sched_process_fork: ${this.who(this.running)} ${this.who(task, 'child_')}`
      : `sched_waking: ${fields}`;
    this.line(opening, { needsResched: this.flagBefore, inInterrupt });
    this.release(inInterrupt);
    this.line(`sched_wakeup${isNew ? '_new' : ''}: ${fields}`, {
      needsResched: this.machine.rq.needResched,
      inInterrupt,
    });
    this.endOperation();
  }

  forked(_: Task, child: Task): void {
    this.line('sched_task_fork: (task_fork_fair)', { needsResched: this.flagBefore });
    this.endOperation();
    this.unborn.add(child);
  }

  exited(task: Task): void {
    this.endOperation();
    this.exiting.add(task);
    this.line(`sched_process_exit: ${this.thread(task)}`);
  }

  yielded(): void {
    this.line('sched_yield: (yield_task)', { needsResched: this.flagBefore });
    this.endWithCharge();
  }

  changing(task: Task): void {
    this.endOperation();
    this.before = attributesOf(task);
  }

  changed(task: Task): void {
    const { group, prio, nice, own } = this.before ?? attributesOf(task);
    const now = attributesOf(task);
    const context = { needsResched: this.wasReschedAsked };
    if (now.prio !== prio && now.own === own && now.nice === nice) {
      this.line(`sched_pi_setprio: ${this.who(task)} oldprio=${prio} newprio=${now.prio}`, context);
      return this.endWithCharge();
    }
    const pid = `pid=${this.pid(task)}`;
    const call = now.nice === nice ? `sched_setscheduler ${pid} ${now.own}` : `setpriority ${pid} nice=${now.nice}`;
    this.line(`tracing_mark_write: ${now.group === group ? call : `sched_move ${pid} group=${now.group}`}`, context);
    this.holdCharge();
    this.release();
    this.line(now.group === group ? 'sched_changed: (set_load_weight)' : 'sched_moved: (task_change_group)', context);
    this.endOperation();
  }

  scheduled(previous: Task | null, next: Task | null): void {
    this.endOperation();
    if (previous === next) return;
    const hasExited = previous !== null && this.exiting.delete(previous);
    const state = hasExited ? 'X' : previous && !previous.isRunnable ? 'S' : 'R';
    this.line(`sched_switch: ${this.thread(previous, 'prev_')} prev_state=${state} ==> ${this.thread(next, 'next_')}`);
    if (hasExited) this.pids.delete(previous);
    this.running = next;
  }

  finished(): void {
    this.endOperation();
    this.line('tracing_mark_write: end of the scenario');
  }

  private get flagBefore(): boolean {
    return (
      this.held?.needsResched ?? (this.wasReschedAsked || (this.operation === 'tick' && this.machine.rq.needResched))
    );
  }

  private timer(handler: string): void {
    this.endOperation();
    const event = `hrtimer_expire_entry: hrtimer=0 function=${handler} now=${this.machine.nowNs}`;
    this.line(event, { needsResched: this.wasReschedAsked, inInterrupt: true });
  }

  private endOperation(): void {
    this.release();
    this.operation = undefined;
    this.wasReschedAsked = this.machine.rq.needResched;
  }

  /** A real clock never stands still, so a reader takes the next charge for this operation's. Here it may be of no length. */
  private holdCharge(): void {
    const { running } = this;
    this.operation = undefined;
    if (this.held || running?.entity.execStartNs !== this.machine.rq.clockNs) return;
    this.held = { event: this.chargeEvent(running, 0), needsResched: this.wasReschedAsked };
  }

  private endWithCharge(): void {
    this.holdCharge();
    this.endOperation();
  }

  private chargeEvent(task: Task, deltaNs: number): string {
    const { vruntimeNs, originNs } = task.entity;
    return `sched_stat_runtime: ${this.who(task)} runtime=${deltaNs} [ns] vruntime=${toKernel(vruntimeNs, originNs)} [ns]`;
  }

  private release(inInterrupt = false): void {
    if (this.held) this.line(this.held.event, { needsResched: this.held.needsResched, inInterrupt });
    this.held = undefined;
  }

  private line(event: string, { needsResched, inInterrupt }: Context = { needsResched: this.wasReschedAsked }): void {
    const { running } = this;
    const { nowNs, rq } = this.machine;
    const task = `${(running ? commOf(running.name) : '<idle>').padStart(16)}-${`${this.pid(running)}`.padEnd(7)}`;
    const time = `${Math.floor(nowNs / SECOND)}.${`${toUs(nowNs % SECOND)}`.padStart(6, '0')}`;
    const context = `${task} [000] d${needsResched ? 'N' : '.'}${inInterrupt ? 'h' : '.'}.. ${time.padStart(12)}:`;
    if (this.showsClock && rq.clockNs !== this.shownClockNs) {
      this.shownClockNs = rq.clockNs;
      this.write(`${context} sched_clock: (update_rq_clock) clock=${rq.clockNs}\n`);
    }
    this.write(`${context} ${event}\n`);
  }

  pid(task: Task | null): number {
    if (!task) return IDLE_PID;
    let pid = this.pids.get(task);
    if (pid === undefined) this.pids.set(task, (pid = this.nextPid++));
    return pid;
  }

  private who(task: Task | null, prefix = ''): string {
    return `${prefix}comm=${task ? commOf(task.name) : 'swapper/0'} ${prefix}pid=${this.pid(task)}`;
  }

  private thread(task: Task | null, prefix = ''): string {
    return `${this.who(task, prefix)} ${prefix}prio=${task ? prioOf(task.priority, task.effectiveNice) : NICE_0_PRIO}`;
  }
}
