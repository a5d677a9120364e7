import type { Kernel } from '../../models/kernels/kernel.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import type { Task } from '../../models/task.ts';
import { US } from '../../models/time.ts';
import type { Tunables } from '../../models/tunables.ts';
import { FIRST_FAIR_PRIO, prioOf } from '../trace/events.ts';
import type { Step } from './steps.ts';

/** How far a turn's length may be off when it is read from timestamps, which are taken a little apart from the clock. */
const TURN_ERROR_NS = 10 * US;

/** What a trace leaves open about the real-time class: the time used in this period, and a round-robin slice under way. */
export class RtDoubt {
  /** Set when an operation's outcome had to be taken from the trace. */
  wasGuided = false;
  /** The kernel's used time may be this much below the model's, or above. */
  private belowNs = 0;
  private aboveNs: number;
  private readonly knownSlices = new Set<Task>();

  /** `nextSwitch` is the switch that directly follows the operation under way, if one does. */
  constructor(
    steps: readonly Step[],
    { rtPeriodNs, tickNs }: Tunables,
    private readonly nextSwitch: () => (Step & { readonly kind: 'switch' }) | undefined,
  ) {
    const firstEnd = steps.find(({ kind }) => kind === 'period-end') ?? steps.at(-1);
    const seenNs = (firstEnd?.at.timeNs ?? 0) - (steps[0]?.at.timeNs ?? 0);
    // All of the period before the trace may have been used, and an overrun of one tick carried into it.
    this.aboveNs = Math.max(0, rtPeriodNs - seenNs) + tickNs;
  }

  /** The kernel's own rule, asked at both ends of what the used time can be. */
  exceeds(kernel: Kernel, usedNs: number, tunables: Tunables): boolean {
    const surely = kernel.exceedsRtRuntime(usedNs - this.belowNs, tunables);
    if (surely === kernel.exceedsRtRuntime(usedNs + this.aboveNs, tunables)) return surely;
    this.wasGuided = true;
    const leaving = this.nextSwitch();
    return leaving !== undefined && leaving.state !== 'asleep' && leaving.state !== 'dead' && leaving.next.prio >= FIRST_FAIR_PRIO;
  }

  noteEstimatedTurn(): void {
    this.belowNs += TURN_ERROR_NS;
    this.aboveNs += TURN_ERROR_NS;
  }

  endPeriod({ rt: { bandwidth }, tunables }: RunQueue): void {
    const { usedNs } = bandwidth;
    const carriedNs = (lengthNs: number): number => Math.max(0, lengthNs - tunables.rtRuntimeNs);
    this.belowNs = carriedNs(usedNs) - carriedNs(usedNs - this.belowNs);
    this.aboveNs = Math.min(carriedNs(usedNs + this.aboveNs) - carriedNs(usedNs), tunables.tickNs);
    bandwidth.endPeriod();
  }

  /** A slice is known once it has been seen to end. Until then, the trace says at which tick it does. */
  beforeTick(task: Task): void {
    if (task.policy !== 'SCHED_RR' || this.knownSlices.has(task)) return;
    const ends = task.rtNext !== task && this.nextSwitch()?.next.prio === prioOf(task.priority, 0);
    task.rrTicksLeft = ends ? 1 : 2;
    if (ends) this.knownSlices.add(task);
    this.wasGuided ||= task.rtNext !== task;
  }
}
