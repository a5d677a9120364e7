import { US } from '../../models/time.ts';
import { type EventBody, type EventContext, IDLE_PID, inInterrupt, MAX_CPUS } from './events.ts';

/** Without a flags column nothing marks the end of a timer interrupt. Its wake-ups follow it within this time. */
const TIMER_INTERRUPT_NS = 50 * US;

/** Tells a wake-up that a thread made from one that an interrupt made while that thread happened to run. */
export class WakeSource {
  private readonly depth = new Int32Array(MAX_CPUS);
  private readonly timerNs = new Float64Array(MAX_CPUS).fill(-Infinity);

  /** Takes every event of the trace. */
  observe({ kind }: EventBody, { cpu, timeNs }: EventContext): void {
    if (kind === 'timer') {
      this.timerNs[cpu] = timeNs;
    } else if (kind === 'interrupt-entry' || kind === 'interrupt-exit') {
      this.depth[cpu] = Math.max(0, (this.depth[cpu] ?? 0) + (kind === 'interrupt-entry' ? 1 : -1));
    } else if (kind === 'switch' || kind === 'lost') {
      this.depth[cpu] = 0;
      this.timerNs[cpu] = -Infinity;
    }
  }

  /** Whether the thread on the CPU itself caused the event. */
  isThread(at: EventContext): boolean {
    const followsTimer = at.timeNs - (this.timerNs[at.cpu] ?? -Infinity) <= TIMER_INTERRUPT_NS;
    return at.pid > IDLE_PID && !(inInterrupt(at) ?? (followsTimer || (this.depth[at.cpu] ?? 0) > 0));
  }
}
