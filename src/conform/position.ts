import { MS } from '../../models/time.ts';
import { inInterrupt } from '../trace/events.ts';
import type { Charge, Step, StepOf } from './steps.ts';

/** Without flags, a reschedule that has not come within this time picked the running task again. */
export const LONGEST_HOLD_OFF_NS = MS;

/** Where a replay is among its steps, and what it may read ahead. */
export class Position {
  index = -1;

  constructor(readonly steps: readonly Step[]) {}

  get next(): Step | undefined {
    return this.steps[this.index + 1];
  }

  /** The charge on the very next line. An operation whose line comes before its charge may claim it. */
  get chargeAhead(): Charge | undefined {
    const { charge, first } = this.next ?? {};
    return charge?.at === first ? charge : undefined;
  }

  claimChargeAhead(): void {
    const { next } = this;
    if (next) next.charge = next.first = undefined;
  }

  /** The length of the running task's next charge. */
  get nextChargeNs(): number {
    for (let index = this.index + 1, step; (step = this.steps[index]); index++) {
      if (step.charge || step.kind === 'switch') return step.charge?.runtimeNs ?? 0;
    }
    return Infinity;
  }

  /** The switch that ends the step under way, with nothing between but interrupts. A tick may be a cause of its own. */
  switchAhead(passesTicks = false): StepOf<'switch'> | undefined {
    const untilNs = (this.steps[this.index]?.at.timeNs ?? 0) + LONGEST_HOLD_OFF_NS;
    for (let index = this.index, step; (step = this.steps[index]) && step.at.timeNs <= untilNs; index++) {
      if (step.kind === 'switch') return step;
      const isCause = step.kind === 'yield' || (step.kind === 'tick' && !passesTicks) || inInterrupt(step.at) === false;
      if (index > this.index && step.first && isCause) break;
    }
    return undefined;
  }
}
