import type { Routine, Thread } from './thread.ts';

/** A periodic timer of rt-app's. Its first period starts when the first thread that uses it does. */
export class PeriodicTimer {
  nextNs = -1;
}

export type Action = (thread: Thread) => Routine;

/** A step, ready to run. The most common kinds need no routine. */
export interface Op {
  readonly kind: 'run' | 'sleep' | 'timer' | 'absolute-timer' | 'action';
  readonly lengthNs?: number;
  readonly timerSlot?: number;
  readonly action?: Action;
}

export interface PhaseOfOps {
  readonly loop: number;
  readonly ops: readonly Op[];
}

/** Its steps are the rows of the table from `start` up to `end`. */
interface ScriptPhase {
  readonly loop: number;
  readonly start: number;
  readonly end: number;
}

/** A task's program. No phase is empty or loops 0 times. */
export interface Script {
  readonly table: OpTable;
  readonly loop: number;
  readonly phases: readonly ScriptPhase[];
  /** By slot. `null` stands for one that each thread has of its own. */
  readonly timers: readonly (PeriodicTimer | null)[];
}

/** The steps of all scripts, a row each. Among thousands of threads, columns stay in the cache where objects would not. */
export class OpTable {
  readonly kinds: Op['kind'][] = [];
  readonly lengthsNs: number[] = [];
  readonly timerSlots: number[] = [];
  readonly actions: (Action | undefined)[] = [];

  addScript(loop: number, given: readonly PhaseOfOps[], timers: Script['timers']): Script {
    const phases = given.filter((phase) => phase.loop > 0 && phase.ops.length > 0).map((phase) => this.addPhase(phase));
    const [only] = phases;
    // A lone phase takes over the script's loop, so that going round never leaves the cursor.
    if (only === undefined || phases.length > 1 || loop === 0) return { table: this, loop, phases, timers };
    return { table: this, loop: 1, phases: [{ loop: loop * only.loop, start: only.start, end: only.end }], timers };
  }

  private addPhase({ loop, ops }: PhaseOfOps): ScriptPhase {
    const start = this.kinds.length;
    for (const { kind, lengthNs = 0, timerSlot = 0, action } of ops) {
      this.kinds.push(kind);
      this.lengthsNs.push(lengthNs);
      this.timerSlots.push(timerSlot);
      this.actions.push(action);
    }
    return { loop, start, end: this.kinds.length };
  }
}
