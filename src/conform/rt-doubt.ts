import type { Kernel } from '../../models/kernels/kernel.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import { US } from '../../models/time.ts';
import type { Tunables } from '../../models/tunables.ts';
import { FIRST_FAIR_PRIO, prioOf } from '../trace/events.ts';
import type { TracedTask } from './cast.ts';
import type { Position } from './position.ts';
import { isSleep } from './steps.ts';

/** How far a turn's length may be off when it is read from timestamps, which are taken a little apart from the clock. */
const TURN_ERROR_NS = 10 * US;
/** Timestamps and charges come from two clocks. Those of the recorded 2.6.35 differ by 73 parts in a million. */
const CLOCK_DRIFT = 200e-6;

/** What a trace leaves open about the real-time class: the time used in this period, and a round-robin slice under way. */
export class RtDoubt {
  /** Set when an outcome had to be taken from the trace. */
  wasGuided = false;
  /** The kernel's used time may be this much below the model's, or above. */
  private belowNs = 0;
  private aboveNs: number;

  constructor(
    private readonly position: Position,
    { rtPeriodNs, tickNs }: Tunables,
  ) {
    const { steps } = position;
    const firstEnd = steps.find(({ kind }) => kind === 'period-end') ?? steps.at(-1);
    const seenNs = (firstEnd?.at.timeNs ?? 0) - (steps[0]?.at.timeNs ?? 0);
    // All of the period before the trace may have been used, and an overrun of one tick carried into it.
    this.aboveNs = Math.max(0, rtPeriodNs - seenNs) + tickNs;
  }

  /** The kernel's own rule, asked at both ends of what the used time can be. */
  exceeds(kernel: Kernel, usedNs: number, { tunables, rt, current }: RunQueue): boolean {
    const surely = kernel.exceedsRtRuntime(usedNs - this.belowNs, tunables);
    if (surely === kernel.exceedsRtRuntime(usedNs + this.aboveNs, tunables)) return surely;
    this.wasGuided = true;
    const leaving = this.position.switchAhead();
    if (!leaving || leaving.next.prio < FIRST_FAIR_PRIO) return false;
    const leavesClass = isSleep(leaving) || leaving.prev.prio >= FIRST_FAIR_PRIO;
    if (isSleep(leaving) && leaving !== this.position.steps[this.position.index]) return false;
    return rt.queue.taskCount > (leavesClass && current ? 1 : 0);
  }

  /** Real-time work was read from timestamps. */
  noteEstimate(lengthNs: number, turns: number): void {
    const errorNs = lengthNs * CLOCK_DRIFT + turns * TURN_ERROR_NS;
    this.belowNs += errorNs;
    this.aboveNs += errorNs;
  }

  endPeriod({ rt: { bandwidth }, tunables }: RunQueue): void {
    const { usedNs } = bandwidth;
    const carriedNs = (lengthNs: number): number => Math.max(0, lengthNs - tunables.rtRuntimeNs);
    this.belowNs = carriedNs(usedNs) - carriedNs(usedNs - this.belowNs);
    this.aboveNs = Math.min(carriedNs(usedNs + this.aboveNs) - carriedNs(usedNs), tunables.tickNs);
    bandwidth.endPeriod();
  }

  /** A slice is known once it has been seen to end. Until then, the trace says at which tick it does. A yield looks the same. */
  beforeTick(task: TracedTask, mayYield: boolean): void {
    if (task.policy !== 'SCHED_RR' || task.isRrSliceKnown) return;
    const hasEqual = task.rtNext !== task;
    const leaving = this.position.switchAhead();
    const rotates = hasEqual && leaving?.next.prio === prioOf(task.priority, 0) && !isSleep(leaving);
    task.isRrSliceKnown = rotates && !mayYield;
    task.rrTicksLeft = rotates ? 1 : 2;
    this.wasGuided ||= hasEqual;
  }
}
