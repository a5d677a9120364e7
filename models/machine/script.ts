import type { Machine } from './machine.ts';
import type { Routine, Thread } from './thread.ts';

/** A periodic timer of rt-app's. Its first period starts when the first thread that uses it does. */
export class PeriodicTimer {
  nextNs = -1;
}

export type Action = (thread: Thread) => Routine;

/** A step, ready to run. All have one shape, and the three that are most common need no routine. */
export class Op {
  constructor(
    readonly kind: 'run' | 'sleep' | 'timer' | 'absolute-timer' | 'action',
    readonly lengthNs: number,
    readonly timerSlot: number = 0,
    readonly action: Action | null = null,
  ) {}
}

export interface ScriptPhase {
  readonly loop: number;
  readonly ops: readonly Op[];
}

/** A task's program. No phase is empty or loops 0 times. */
export interface Script {
  readonly loop: number;
  readonly phases: readonly ScriptPhase[];
  /** By slot. `null` stands for one that each thread has of its own. */
  readonly timers: readonly (PeriodicTimer | null)[];
}

/** Where one thread is in its script. */
export class Cursor {
  private readonly timers: PeriodicTimer[];
  private ops: readonly Op[] = [];
  private opIndex = 0;
  private phaseIndex = -1;
  private phaseLoopsLeft = 1;
  private loopsLeft: number;
  /** A sleep whose system call is being paid for. */
  private paidOp: Op | null = null;

  constructor(
    private readonly script: Script,
    private readonly startNs: number,
  ) {
    this.timers = script.timers.map((timer) => timer ?? new PeriodicTimer());
    this.loopsLeft = script.loop;
  }

  /** Equal at two moments only if the same steps follow both, timers aside. */
  get position(): string {
    return [this.loopsLeft, this.phaseIndex, this.phaseLoopsLeft, this.opIndex, this.paidOp !== null].join();
  }

  /** Takes the running thread's next step. False if there is none. */
  step(machine: Machine, thread: Thread): boolean {
    if (this.paidOp !== null) {
      this.sleep(machine, thread, this.paidOp);
      this.paidOp = null;
      return true;
    }
    if (this.opIndex === this.ops.length && !this.startPass()) return false;
    const op = this.ops[this.opIndex++] as Op;
    machine.events++;
    if (op.kind === 'run') {
      thread.workLeftNs = op.lengthNs;
    } else if (op.action !== null) {
      thread.routine = op.action(thread);
    } else if (machine.timing.syscallNs === 0) {
      this.sleep(machine, thread, op);
    } else {
      thread.workLeftNs = machine.timing.syscallNs;
      this.paidOp = op;
    }
    return true;
  }

  private startPass(): boolean {
    const { phases } = this.script;
    if (--this.phaseLoopsLeft === 0) {
      if (++this.phaseIndex === phases.length) {
        this.phaseIndex = 0;
        this.loopsLeft--;
      }
      const phase = phases[this.phaseIndex];
      if (phase === undefined || this.loopsLeft <= 0) return false;
      this.ops = phase.ops;
      this.phaseLoopsLeft = phase.loop;
    }
    this.opIndex = 0;
    return true;
  }

  private sleep(machine: Machine, thread: Thread, op: Op): void {
    if (op.kind === 'sleep') {
      thread.dueNs = machine.nowNs + op.lengthNs;
      return machine.sleepUntilDue(thread);
    }
    const timer = this.timers[op.timerSlot] as PeriodicTimer;
    timer.nextNs = (timer.nextNs < 0 ? this.startNs : timer.nextNs) + op.lengthNs;
    if (timer.nextNs > machine.nowNs) {
      thread.dueNs = timer.nextNs;
      machine.sleepUntilDue(thread);
    } else {
      // After an overrun a relative timer starts afresh, where an absolute one catches up.
      if (op.kind === 'timer') timer.nextNs = machine.nowNs;
      machine.rq.observer?.overran(thread, timer.nextNs);
    }
  }
}
