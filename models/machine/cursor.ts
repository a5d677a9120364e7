import type { Machine } from './machine.ts';
import { type Action, type OpTable, PeriodicTimer, type Script } from './script.ts';
import type { Thread } from './thread.ts';

/** Stands for an infinite count, which V8 would keep in an object of its own. */
const ENDLESS = -1;

/** Where one thread is in its script. */
export class Cursor {
  private readonly table: OpTable;
  private startRow = 0;
  private nextRow = 0;
  private endRow = 0;
  private phaseLoopsLeft = 1;
  /** Whether the last step is a sleep whose system call is being paid for. */
  private isPaying = false;
  private phaseIndex = -1;
  private loopsLeft: number;
  private readonly timers: PeriodicTimer[];

  constructor(
    private readonly script: Script,
    private readonly startNs: number,
  ) {
    this.table = script.table;
    this.timers = script.timers.map((timer) => timer ?? new PeriodicTimer());
    this.loopsLeft = script.loop;
  }

  /** Equal at two moments only if the same steps follow both, timers aside. */
  get position(): string {
    return [this.loopsLeft, this.phaseLoopsLeft, this.nextRow, this.isPaying].join();
  }

  /** For `ReadAhead`: reads what the next step will read. The number means nothing. */
  peek(): number {
    const { kinds, lengthsNs } = this.table;
    const row = this.nextRow === this.endRow ? this.startRow : this.nextRow;
    return kinds[row] === 'action' || this.isPaying ? 0 : (lengthsNs[row] ?? 0);
  }

  /** Takes the running thread's next step. False if there is none. */
  step(machine: Machine, thread: Thread): boolean {
    if (this.isPaying === true) {
      this.sleep(machine, thread, this.nextRow - 1);
      this.isPaying = false;
      return true;
    }
    if (this.nextRow === this.endRow && !this.startPass()) return false;
    const { table } = this;
    const row = this.nextRow++;
    const kind = table.kinds[row];
    machine.events++;
    if (kind === 'run') {
      thread.workLeftNs = table.lengthsNs[row] as number;
    } else if (kind === 'action') {
      thread.routine = (table.actions[row] as Action)(thread);
    } else if (machine.timing.syscallNs === 0) {
      this.sleep(machine, thread, row);
    } else {
      thread.workLeftNs = machine.timing.syscallNs;
      this.isPaying = true;
    }
    return true;
  }

  /** Starts the next pass through a phase, if there is one. */
  private startPass(): boolean {
    if (this.phaseLoopsLeft > 1) this.phaseLoopsLeft--;
    else if (this.phaseLoopsLeft !== ENDLESS) return this.startPhase();
    this.nextRow = this.startRow;
    return true;
  }

  private startPhase(): boolean {
    const { phases } = this.script;
    if (++this.phaseIndex === phases.length) {
      this.phaseIndex = 0;
      this.loopsLeft--;
    }
    const phase = phases[this.phaseIndex];
    if (phase === undefined || this.loopsLeft <= 0) return false;
    this.phaseLoopsLeft = phase.loop === Infinity ? ENDLESS : phase.loop;
    this.startRow = this.nextRow = phase.start;
    this.endRow = phase.end;
    return true;
  }

  private sleep(machine: Machine, thread: Thread, row: number): void {
    const { table } = this;
    const kind = table.kinds[row];
    const lengthNs = table.lengthsNs[row] as number;
    if (kind === 'sleep') {
      thread.dueNs = machine.nowNs + lengthNs;
      return machine.sleepUntilDue(thread);
    }
    const timer = this.timers[table.timerSlots[row] as number] as PeriodicTimer;
    timer.nextNs = (timer.nextNs < 0 ? this.startNs : timer.nextNs) + lengthNs;
    if (timer.nextNs > machine.nowNs) {
      thread.dueNs = timer.nextNs;
      machine.sleepUntilDue(thread);
    } else {
      // After an overrun a relative timer starts afresh, where an absolute one catches up.
      if (kind === 'timer') timer.nextNs = machine.nowNs;
      machine.rq.observer?.overran(thread, timer.nextNs);
    }
  }
}
