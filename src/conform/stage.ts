import { patchKernel } from '../../models/kernels/index.ts';
import { broadcast } from '../../models/observer.ts';
import { RunQueue } from '../../models/run-queue.ts';
import type { Task } from '../../models/task.ts';
import { US } from '../../models/time.ts';
import { Cast, type TracedTask } from './cast.ts';
import { Charges } from './charges.ts';
import { Decisions } from './decisions.ts';
import { Knowledge } from './knowledge.ts';
import { Position } from './position.ts';
import type { Roster } from './roster.ts';
import { RtDoubt } from './rt-doubt.ts';
import { SecondCall } from './second-call.ts';
import { snapshotOf } from './snapshot.ts';
import type { Step } from './steps.ts';
import type { Tally } from './tally.ts';
import { Vruntimes } from './vruntimes.ts';

/** Lines this close together come from one entry into the kernel. */
const SAME_CALL_NS = 50 * US;

/** What the kernel that wrote a trace does and does not print. */
export interface TraceStyle {
  /** As on 6.1: `sched_wakeup` follows the decision to preempt, a fork charges, and a yield charges only once. */
  readonly isModern: boolean;
  readonly chargesRealTime: boolean;
  readonly marksYields: boolean;
}

/** The simulator's run queue, with a pause between placing a woken task and deciding whether it preempts. */
class PausingQueue extends RunQueue {
  onPlaced: (() => void) | undefined;

  override checkPreempt(woken: Task): void {
    const { onPlaced } = this;
    this.onPlaced = undefined;
    onPlaced?.();
    super.checkPreempt(woken);
  }
}

/** The model, and the books that a replay of one unbroken piece of trace keeps about it. */
export class Stage {
  readonly rq: PausingQueue;
  readonly position: Position;
  readonly knowledge: Knowledge;
  readonly cast: Cast;
  readonly vruntimes: Vruntimes;
  readonly charges: Charges;
  readonly decisions: Decisions;
  readonly rtDoubt: RtDoubt;
  readonly secondCall = new SecondCall();
  /** The running task has yielded, and the reschedule that it makes itself is still to come. */
  isYielding = false;
  /** Woken before they had left the queue. Their call of `schedule` is still to come, and will not block. */
  readonly wokenEarly = new Set<Task>();
  private isClockEstimated = false;

  constructor(
    steps: readonly Step[],
    readonly roster: Roster,
    readonly style: TraceStyle,
    readonly tally: Tally,
    hidesWaiters: boolean,
  ) {
    this.knowledge = new Knowledge(hidesWaiters);
    const { scenario, start } = roster;
    const kernel = patchKernel(scenario.kernel, scenario.kernel.name, {
      exceedsRtRuntime: (usedNs) => this.rtDoubt.exceeds(scenario.kernel, usedNs, this.rq),
    });
    const rq = (this.rq = new PausingQueue({ ...scenario, kernel }, start?.minVruntime));
    this.position = new Position(steps);
    this.cast = new Cast(rq, roster, this.knowledge, steps);
    this.vruntimes = new Vruntimes(this.position, roster, this.knowledge, tally);
    this.charges = new Charges(rq, this.vruntimes);
    this.decisions = new Decisions(rq, this.knowledge, tally);
    this.rtDoubt = new RtDoubt(this.position, rq.tunables);
    rq.observer = broadcast([
      {
        charged: ({ task, queue }) => {
          if (task) this.charges.made(task);
          else if (this.isClockEstimated) this.knowledge.blur(queue);
        },
        chargedRt: (task) => this.charges.made(task),
        picked: (_, entity) => this.decisions.picked(entity),
      },
    ]);
    tally.snapshot = () => snapshotOf(rq, this.knowledge);
  }

  get current(): TracedTask | null {
    return this.rq.current as TracedTask | null;
  }

  /** Runs an operation that may make the charge on the next line, and says whether it did. */
  withChargeAhead(operation: () => void): boolean {
    const isMade = this.charges.during(this.position.chargeAhead, operation);
    if (isMade) this.position.claimChargeAhead();
    return isMade;
  }

  /**
   * Runs an operation at the clock reading of its own charge, which may lie before its line or just after. One that
   * charges only a group prints none, since only tasks' charges are traced. The clock is then estimated.
   */
  atCharge({ charge, unchargedNs, at, first }: Step, operation: () => void, mayFollow = true): void {
    const { position, charges } = this;
    const { chargeAhead } = position;
    const follows = first && mayFollow && chargeAhead && chargeAhead.at.timeNs - at.timeNs < SAME_CALL_NS;
    if (charge) return charges.always(charge, operation);
    if (unchargedNs !== undefined && chargeAhead?.runtimeNs !== unchargedNs)
      return charges.withoutTask(unchargedNs, operation);
    // 2.6.35 reads the clock once for a wake-up and its charge, and 6.1 may not. A reschedule's charge is not the wake-up's.
    const sharesClock = follows && !this.style.isModern && !this.rq.needResched && position.next?.kind !== 'switch';
    this.isClockEstimated = unchargedNs === undefined && !sharesClock;
    if (follows || unchargedNs !== undefined) this.withChargeAhead(operation);
    else charges.withoutTask(Math.min(charges.sinceLatestNs(at.timeNs), position.nextChargeNs), operation);
    this.isClockEstimated = false;
  }

  /** Queues a task whose wake-up the trace does not show. */
  enqueueUnseen(task: TracedTask): void {
    task.isRunnable = true;
    task.isRrSliceKnown = false;
    this.rq.classOf(task).enqueue(task, 'sleep');
    if (task.priority > 0) return;
    this.vruntimes.readBack(task);
    this.knowledge.doubtMin(task.entity.queue);
    for (let group = task.entity.parent; group; group = group.parent) this.knowledge.forget(group);
  }
}
