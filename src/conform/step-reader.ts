import { isRtPolicy, MAX_NICE, MAX_RT_PRIORITY, MIN_NICE, MIN_RT_PRIORITY, POLICIES } from '../../models/policy.ts';
import { US } from '../../models/time.ts';
import { normalGroupPath } from '../scenario/settings.ts';
import {
  type EventBody,
  type EventContext,
  type EventOf,
  FIRST_FAIR_PRIO,
  inInterrupt,
  isTick,
  RT_PERIOD_TIMER,
} from '../trace/events.ts';
import { type Action, type Change, type Charge, inferred, type Step } from './steps.ts';

/** Where flags do not tell, only its nearness says that a charge belongs to a tick or a wake-up. */
const OWN_CHARGE_NS = 200 * US;

type Marker = EventOf<'set-policy' | 'set-nice' | 'set-group'>;

/** Undefined for a call that the kernel refuses. */
function changeOf(marker: Marker): Change | undefined {
  const clamped = (nice: number): number => Math.min(Math.max(nice, MIN_NICE), MAX_NICE);
  if (marker.kind === 'set-group') return { to: 'group', path: normalGroupPath(marker.group) };
  if (marker.kind === 'set-nice') return { to: 'nice', nice: clamped(marker.nice) };
  const { priority, setsNice } = marker;
  const policy = POLICIES.find((name) => name === marker.policy);
  if (!policy) return undefined;
  if (!isRtPolicy(policy))
    return { to: 'policy', policy, rtPriority: 0, nice: setsNice ? clamped(priority) : undefined };
  const isInRange = priority >= MIN_RT_PRIORITY && priority <= MAX_RT_PRIORITY;
  return isInRange ? { to: 'policy', policy, rtPriority: priority, nice: undefined } : undefined;
}

/** Groups the lines of an unbroken piece of trace into the kernel's operations. */
export class StepReader {
  readonly steps: Step[] = [];
  /** A charge, and a `sched_waking`, whose operation's own line may still follow. */
  private charge: Charge | undefined;
  private waking: EventContext | undefined;
  /** By the thread that made it, the step of the latest marker, and of the placing of a child that has no pid yet. */
  private readonly announced = new Map<number, number>();
  private readonly placed = new Map<number, number>();
  /** The queue's clock now, and when the running task was last charged or picked. */
  private clock: bigint | undefined;
  private clockAtCharge: bigint | undefined;
  private awaitsCharge = false;

  add(event: EventBody, at: EventContext): void {
    if (event.kind === 'clock') return void (this.clock = BigInt(event.reading));
    if (event.kind === 'charge' || event.kind === 'switch') this.clockAtCharge = this.clock;
    if (event.kind === 'charge') return this.addCharge({ ...event, at });
    this.awaitsCharge = false;
    switch (event.kind) {
      case 'switch':
        return this.push(event, at, true);
      case 'waking':
        this.flush();
        this.waking = at;
        return;
      case 'wakeup':
      case 'wakeup-new':
        return this.addWake(event, at);
      case 'timer':
        this.push(
          { kind: isTick(event.handler) ? 'tick' : event.handler === RT_PERIOD_TIMER ? 'period-end' : 'other' },
          at,
        );
        this.awaitsCharge = isTick(event.handler);
        return;
      case 'yield':
        return this.push({ kind: 'yield' }, at);
      case 'inherit':
        return this.push(
          {
            kind: 'change',
            pid: event.thread.pid,
            change: { to: 'inherited', prio: event.thread.prio },
            isTimed: true,
          },
          at,
        );
      case 'place-child':
        // The trace may end before the child has a pid.
        this.push({ kind: 'fork', parentPid: at.pid, childPid: -at.line, isTimed: true }, at);
        this.placed.set(at.pid, this.steps.length - 1);
        this.awaitsCharge = true;
        return;
      case 'fork':
        return this.addFork(event, at);
      case 'set-policy':
      case 'set-nice':
      case 'set-group':
        return this.announce(event, at);
      case 'policy-changed':
      case 'group-changed':
        return this.addChange(event.kind, at);
      default:
    }
  }

  /** Ends the last operation. */
  flush(): void {
    const { charge } = this;
    // A charge of no length only says that the line before it made none.
    if (charge?.runtimeNs === 0) this.steps.push(inferred({ kind: 'other' }, charge.at));
    else if (charge) this.steps.push({ kind: 'charge', at: charge.at, first: charge.at, charge });
    this.charge = this.waking = undefined;
  }

  private push(action: Action, at: EventContext, ownsCharge = false): void {
    const { clock, clockAtCharge } = this;
    const unchargedNs = clock === undefined || clockAtCharge === undefined ? undefined : Number(clock - clockAtCharge);
    if (!ownsCharge) this.flush();
    // The kernel clears the flag before it writes a switch.
    const first = this.waking ?? this.charge?.at ?? (action.kind === 'switch' ? undefined : at);
    this.steps.push({ ...action, at, first, charge: this.charge, unchargedNs });
    this.charge = this.waking = undefined;
  }

  private addCharge(charge: Charge): void {
    const last = this.awaitsCharge ? this.steps.at(-1) : undefined;
    this.awaitsCharge = false;
    const isOwn =
      last?.kind !== 'tick' || (inInterrupt(charge.at) ?? charge.at.timeNs - last.at.timeNs < OWN_CHARGE_NS);
    if (last && isOwn) {
      last.charge = charge;
    } else {
      if (this.charge) this.flush();
      this.charge = charge;
    }
  }

  private addWake({ kind, thread, success }: EventOf<'waking' | 'wakeup' | 'wakeup-new'>, at: EventContext): void {
    // An interrupt's wake-up cannot own a charge from before the interrupt, and queueing a real-time task charges nobody.
    const chargeAt = this.charge?.at;
    const isSameContext =
      chargeAt && inInterrupt(chargeAt) === inInterrupt(at) && at.timeNs - chargeAt.timeNs < OWN_CHARGE_NS;
    const ownsCharge = !this.charge || (isSameContext && thread.prio >= FIRST_FAIR_PRIO && success !== false);
    this.push({ kind: 'wake', thread, isNew: kind === 'wakeup-new', wasQueued: success === false }, at, ownsCharge);
  }

  private addFork({ parentPid, childPid }: EventOf<'fork'>, at: EventContext): void {
    const index = this.placed.get(at.pid) ?? -1;
    const probe = this.steps[index];
    this.placed.delete(at.pid);
    if (probe) this.steps[index] = { ...probe, kind: 'fork', parentPid, childPid, isTimed: true };
    this.push(probe ? { kind: 'other' } : { kind: 'fork', parentPid, childPid, isTimed: false }, at);
  }

  /** A marker reads its flags before it takes its place in the trace, so they say nothing. */
  private announce(marker: Marker, at: EventContext): void {
    const change = changeOf(marker);
    if (!change) return;
    this.flush();
    this.announced.set(at.pid, this.steps.push(inferred({ kind: 'store', pid: marker.pid, change }, at)) - 1);
  }

  private addChange(probe: 'policy-changed' | 'group-changed', at: EventContext): void {
    const index = this.announced.get(at.pid) ?? -1;
    const marker = this.steps[index];
    if (marker?.kind !== 'store' || (marker.change.to === 'group') !== (probe === 'group-changed')) return;
    this.steps[index] = inferred({ kind: 'other' }, marker.at);
    this.push({ kind: 'change', pid: marker.pid, change: marker.change, isTimed: true }, at, true);
  }
}
