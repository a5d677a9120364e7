import type { Machine } from './machine.ts';
import type { Routine, Thread } from './thread.ts';

/** A periodic timer of rt-app's. Its first period starts when the first thread that uses it does. */
export class PeriodicTimer {
  nextNs = -1;
}

export type Action = (thread: Thread) => Routine;

/** A step, ready to run. All have one shape, and the three that are most common need no routine. */
export class Op {
  /** The next step of its phase. Among thousands of threads, a link costs fewer cache misses than a list. */
  next: Op | null = null;

  constructor(
    readonly kind: 'run' | 'sleep' | 'timer' | 'absolute-timer' | 'action',
    readonly lengthNs: number,
    readonly timerSlot: number = 0,
    readonly action: Action | null = null,
  ) {}
}

export interface ScriptPhase {
  readonly loop: number;
  readonly first: Op;
}

export interface PhaseOfOps {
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

export function linkScript(loop: number, given: readonly PhaseOfOps[], timers: Script['timers']): Script {
  const phases = given
    .filter((phase) => phase.loop > 0 && phase.ops.length > 0)
    .map(({ loop, ops }) => ({ loop, first: ops.reduceRight((next, op) => Object.assign(op, { next })) }));
  const [only] = phases;
  // A lone phase takes over the script's loop, so that going round never leaves the cursor.
  if (only === undefined || phases.length > 1 || loop === 0) return { loop, phases, timers };
  return { loop: 1, phases: [{ loop: loop * only.loop, first: only.first }], timers };
}

/** Where one thread is in its script. */
export class Cursor {
  private readonly timers: PeriodicTimer[];
  private firstOp: Op | null = null;
  private nextOp: Op | null = null;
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
    let opsLeft = 0;
    for (let op = this.nextOp; op !== null; op = op.next) opsLeft++;
    return [this.loopsLeft, this.phaseIndex, this.phaseLoopsLeft, opsLeft, this.paidOp !== null].join();
  }

  /** Takes the running thread's next step. False if there is none. */
  step(machine: Machine, thread: Thread): boolean {
    if (this.paidOp !== null) {
      this.sleep(machine, thread, this.paidOp);
      this.paidOp = null;
      return true;
    }
    const op = this.nextOp === null ? this.startPass() : this.nextOp;
    if (op === null) return false;
    this.nextOp = op.next;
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

  /** The first step of the next pass through a phase, if there is one. */
  private startPass(): Op | null {
    if (--this.phaseLoopsLeft > 0) return this.firstOp;
    const { phases } = this.script;
    if (++this.phaseIndex === phases.length) {
      this.phaseIndex = 0;
      this.loopsLeft--;
    }
    const phase = phases[this.phaseIndex];
    if (phase === undefined || this.loopsLeft <= 0) return null;
    this.phaseLoopsLeft = phase.loop;
    this.firstOp = phase.first;
    return phase.first;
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
