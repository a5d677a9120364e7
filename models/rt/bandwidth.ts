import type { RunQueue } from '../run-queue.ts';

/** Throttling: the real-time class may use `sched_rt_runtime_us` of each `sched_rt_period_us`. */
export class RtBandwidth {
  usedNs = 0;
  isThrottled = false;
  /** When the driver must call `endPeriod`. The timer stops while the class is idle. */
  periodEndNs = Infinity;
  /** A time at which a period ends, on a kernel whose periods keep to a grid. */
  periodPhaseNs = 0;

  constructor(private readonly rq: RunQueue) {}

  startTimer(): void {
    const { clockNs, kernel, tunables } = this.rq;
    if (this.periodEndNs !== Infinity || tunables.rtRuntimeNs === Infinity) return;
    const { rtPeriodNs } = tunables;
    const startNs = kernel.alignsRtPeriods
      ? this.periodPhaseNs + Math.floor((clockNs - this.periodPhaseNs) / rtPeriodNs) * rtPeriodNs
      : clockNs;
    this.periodEndNs = startNs + rtPeriodNs;
  }

  /** An overrun is noticed only here, so it can last until the next tick. */
  charge(deltaNs: number): void {
    const { rq } = this;
    if (rq.tunables.rtRuntimeNs === Infinity) return;
    this.usedNs += deltaNs;
    // A task that joined the class while it was throttled runs on until here.
    if (this.isThrottled) rq.needResched = true;
    else if (rq.kernel.exceedsRtRuntime(this.usedNs, rq.tunables)) this.setThrottled(true);
  }

  /** The overrun carries into the next period. */
  endPeriod(): void {
    const { rtRuntimeNs, rtPeriodNs } = this.rq.tunables;
    this.rq.observer?.periodEnded();
    this.usedNs = Math.max(0, this.usedNs - rtRuntimeNs);
    if (this.isThrottled && this.usedNs < rtRuntimeNs) this.setThrottled(false);
    const isIdle = this.usedNs === 0 && this.rq.rt.queue.taskCount === 0;
    this.periodEndNs = isIdle ? Infinity : this.periodEndNs + rtPeriodNs;
  }

  private setThrottled(isThrottled: boolean): void {
    this.isThrottled = isThrottled;
    if (isThrottled || this.rq.rt.queue.taskCount > 0) this.rq.needResched = true;
    this.rq.observer?.throttled(isThrottled);
  }
}
