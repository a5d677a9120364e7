import { SECOND } from '../../models/time.ts';
import { type EventBody, type EventContext, isTick } from './events.ts';

/** The tick rates that a kernel's configuration offers. */
const RATES = [100, 250, 300, 1000];
const RATE_TOLERANCE = 0.02;

/** What a trace gives away about the kernel that wrote it. */
export class KernelSigns {
  /** `success=` left `sched_wakeup` in 4.3, when `sched_waking` arrived. trace-cmd may still print it. */
  private hasSuccess = false;
  private hasWaking = false;
  private readonly lastTickNs = new Map<number, number>();
  private readonly gapsByRate = new Map<number, number>();

  observe(event: EventBody, { cpu, timeNs }: EventContext): void {
    if (event.kind === 'waking') this.hasWaking = true;
    else if (event.kind === 'wakeup') this.hasSuccess ||= event.success !== undefined;
    else if (event.kind === 'timer' && isTick(event.handler)) {
      const gapNs = timeNs - (this.lastTickNs.get(cpu) ?? -Infinity);
      const rate = RATES.find((hz) => Math.abs((gapNs * hz) / SECOND - 1) < RATE_TOLERANCE);
      if (rate) this.gapsByRate.set(rate, (this.gapsByRate.get(rate) ?? 0) + 1);
      this.lastTickNs.set(cpu, timeNs);
    }
  }

  /** The modelled kernel whose events these resemble more. */
  get kernel(): '2.6.35' | '6.1' {
    return this.hasSuccess && !this.hasWaking ? '2.6.35' : '6.1';
  }

  /** The rate that most gaps between ticks fit, if ticks were recorded. */
  get hz(): number | undefined {
    return [...this.gapsByRate].sort(([, a], [, b]) => b - a)[0]?.[0];
  }
}
