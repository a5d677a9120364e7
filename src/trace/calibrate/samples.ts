import {
  type EventBody,
  type EventContext,
  type EventOf,
  FIRST_FAIR_PRIO,
  IDLE_PID,
  isTick,
  RT_PERIOD_TIMER,
  SLEEP_TIMER,
} from '../events.ts';

/** More samples would not move an average, and memory stays bounded. */
const MAX_SAMPLES = 100_000;

/** Lengths in nanoseconds, pooled over traces. */
export class Samples {
  readonly charge: number[] = [];
  readonly interrupt: number[] = [];
  readonly switchFromThread: number[] = [];
  readonly switchFromIdle: number[] = [];
  readonly fork: number[] = [];
  readonly exit: number[] = [];
  /** The longest that a woken real-time thread waited for a fair one to leave the CPU, and out of how many. */
  readonly holdOff = { maxNs: 0, count: 0 };
}

function add(samples: number[], lengthNs: number): void {
  if (lengthNs >= 0 && samples.length < MAX_SAMPLES) samples.push(lengthNs);
}

interface Moment {
  readonly pid: number;
  readonly timeNs: number;
}

/** Times the stretches of one CPU's events in which the kernel does one thing and nothing else. */
export class CpuSampler {
  private timer: { readonly handler: string; readonly timeNs: number } | undefined;
  private wokenByTimer: Moment | undefined;
  private wokenRealTime: Moment | undefined;
  private forkNs: number | undefined;
  private exitNs: number | undefined;

  constructor(private readonly samples: Samples) {}

  observe(event: EventBody, at: EventContext): void {
    if (event.kind === 'switch') this.switch(event, at.timeNs);
    if (event.kind === 'switch' || event.kind === 'lost' || event.kind === 'timer') this.interrupt(event, at.timeNs);
    else if (event.kind === 'charge') this.charge(event.runtimeNs, at.timeNs);
    else if (event.kind === 'wakeup') this.wake(event, at);
    else if (event.kind === 'exit') this.exitNs = at.timeNs;
    else if (event.kind === 'fork') {
      if (this.forkNs !== undefined) add(this.samples.fork, at.timeNs - this.forkNs);
      this.forkNs = at.timeNs;
    }
  }

  /** Ends every stretch. A real-time thread that the period timer releases was throttled, not held off. */
  private interrupt(event: EventBody, timeNs: number): void {
    this.wokenByTimer = this.forkNs = this.exitNs = undefined;
    this.timer = event.kind === 'timer' ? { handler: event.handler, timeNs } : undefined;
    if (event.kind !== 'timer' || event.handler === RT_PERIOD_TIMER) this.wokenRealTime = undefined;
  }

  private charge(runtimeNs: number, timeNs: number): void {
    if (runtimeNs > 0) add(this.samples.charge, runtimeNs);
    if (!this.timer || !isTick(this.timer.handler)) return;
    add(this.samples.interrupt, timeNs - this.timer.timeNs);
    this.timer = undefined;
  }

  private wake({ thread, targetCpu, success }: EventOf<'waking' | 'wakeup' | 'wakeup-new'>, at: EventContext): void {
    const timerNs = this.timer?.handler === SLEEP_TIMER ? this.timer.timeNs : undefined;
    this.timer = this.wokenByTimer = undefined;
    if (success === false || (targetCpu ?? at.cpu) !== at.cpu) return;
    const moment = { pid: thread.pid, timeNs: at.timeNs };
    if (thread.prio < FIRST_FAIR_PRIO) this.wokenRealTime ??= moment;
    if (timerNs === undefined) return;
    add(this.samples.interrupt, at.timeNs - timerNs);
    this.wokenByTimer = moment;
  }

  private switch({ prev, state, next }: EventOf<'switch'>, timeNs: number): void {
    const { samples, wokenByTimer, wokenRealTime } = this;
    if (state === 'dead' && this.exitNs !== undefined) add(samples.exit, timeNs - this.exitNs);
    if (wokenByTimer?.pid === next.pid && state !== 'asleep' && state !== 'dead') {
      add(prev.pid === IDLE_PID ? samples.switchFromIdle : samples.switchFromThread, timeNs - wokenByTimer.timeNs);
    }
    if (wokenRealTime?.pid === next.pid && prev.pid !== IDLE_PID && prev.prio >= FIRST_FAIR_PRIO) {
      samples.holdOff.maxNs = Math.max(samples.holdOff.maxNs, timeNs - wokenRealTime.timeNs);
      samples.holdOff.count++;
    }
  }
}
