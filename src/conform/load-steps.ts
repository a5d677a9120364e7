import { InputError } from '../../models/input-error.ts';
import { type EventBody, type EventContext, FIRST_FAIR_PRIO, IDLE_PID, isTick, TICK_TIMER } from '../trace/events.ts';
import { KernelSigns } from '../trace/kernel-signs.ts';
import { readTrace, traceWarnings } from '../trace/reader.ts';
import type { TraceStyle } from './stage.ts';
import { StepReader } from './step-reader.ts';
import type { Step } from './steps.ts';

/** The replay looks ahead, so it holds a trace in memory: this many events take about 1 GB. */
const MAX_EVENTS = 2_000_000;
const EEVDF = 'Its fair class is EEVDF (Linux 6.6 and later), which is not modelled';

export interface LoadedSteps {
  /** The unbroken pieces of the trace. A new one starts after lost events, and after a damaged line. */
  readonly pieces: readonly Step[][];
  readonly style: TraceStyle;
  readonly signs: KernelSigns;
  readonly warnings: string[];
}

class Loader {
  readonly signs = new KernelSigns();
  readonly readers = [new StepReader()];
  readonly seen = { realTimeCharge: false, charge: false, fairTurn: false, timer: false, yield: false, wakeup: false };
  private cpu: number | undefined;
  private events = 0;
  private runningPrio = FIRST_FAIR_PRIO;
  private chargedInTurn = false;

  constructor(private readonly file: string) {}

  add(event: EventBody, at: EventContext): void {
    const reason = this.refusal(event, at);
    if (reason) throw new InputError(reason, { file: this.file, line: at.line });
    this.signs.observe(event, at);
    this.note(event);
    if (event.kind === 'lost' || event.kind === 'damaged') this.readers.push(new StepReader());
    else this.readers.at(-1)?.add(event, at);
  }

  private note(event: EventBody): void {
    const { seen } = this;
    if (event.kind === 'charge') seen.charge = this.chargedInTurn = true;
    else if (event.kind === 'timer' || event.kind === 'yield' || event.kind === 'wakeup') seen[event.kind] = true;
    else if (event.kind === 'switch') {
      const isRealTime = event.prev.prio < FIRST_FAIR_PRIO && this.runningPrio < FIRST_FAIR_PRIO;
      seen.realTimeCharge ||= isRealTime && this.chargedInTurn;
      seen.fairTurn ||= event.prev.pid !== IDLE_PID && event.prev.prio >= FIRST_FAIR_PRIO;
      [this.runningPrio, this.chargedInTurn] = [event.next.prio, false];
    }
  }

  private refusal(event: EventBody, { cpu }: EventContext): string | undefined {
    if (event.kind === 'damaged') return undefined;
    if (++this.events > MAX_EVENTS) return `it has more than ${MAX_EVENTS} events; replay a shorter trace`;
    if (event.kind === 'charge' && event.vruntime === undefined)
      return `this charge has no vruntime, as from Linux 6.8. ${EEVDF}`;
    if (event.kind === 'timer' && isTick(event.handler) && event.handler !== TICK_TIMER) {
      return `the tick is ${event.handler}, as from Linux 6.7. ${EEVDF}`;
    }
    this.cpu ??= cpu;
    const target = event.kind === 'migrate' ? event.toCpu : 'targetCpu' in event ? event.targetCpu : undefined;
    const other = [cpu, target ?? cpu].find((one) => one !== this.cpu);
    if (other === undefined) return undefined;
    return `it is from several CPUs (${this.cpu} and ${other}), and the model has one; boot with maxcpus=1 to record`;
  }
}

/** Reads a trace as the kernel's operations, or says why it cannot be replayed. */
export async function loadSteps(file: string): Promise<LoadedSteps> {
  const loader = new Loader(file);
  const summary = await readTrace(file, (event, at) => loader.add(event, at));
  const { seen, signs, readers } = loader;
  const missing = [
    !seen.wakeup && 'sched:sched_wakeup',
    !seen.charge && seen.fairTurn && 'sched:sched_stat_runtime',
    !seen.timer && 'timer:hrtimer_expire_entry',
  ].filter((name) => name !== false);
  if (missing.length > 0)
    throw new InputError(`a replay needs more events; record with ${missing.join(' and ')} too`, { file });
  for (const reader of readers) reader.flush();
  const isModern = signs.kernel === '6.1';
  return {
    pieces: readers.map(({ steps }) => steps),
    style: { isModern, chargesRealTime: isModern && seen.realTimeCharge, marksYields: seen.yield },
    signs,
    warnings: traceWarnings(summary),
  };
}
