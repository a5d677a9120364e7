import type { Entity } from '../../models/cfs/entity.ts';
import { inheritPriority, moveToGroup, setNice, setScheduler } from '../../models/change-task.ts';
import { patchKernel } from '../../models/kernels/index.ts';
import { broadcast } from '../../models/observer.ts';
import { isRtPolicy } from '../../models/policy.ts';
import { RunQueue } from '../../models/run-queue.ts';
import type { Task } from '../../models/task.ts';
import { MS, US } from '../../models/time.ts';
import { FIRST_FAIR_PRIO, IDLE_PID, inInterrupt, needsResched, schedulingOfPrio } from '../trace/events.ts';
import { Cast, type TracedTask } from './cast.ts';
import { Charges } from './charges.ts';
import { Decisions, nameOf } from './decisions.ts';
import { Knowledge } from './knowledge.ts';
import { openingQueue } from './opening.ts';
import type { Roster } from './roster.ts';
import { RtDoubt } from './rt-doubt.ts';
import { snapshotOf } from './snapshot.ts';
import { type Change, type Charge, isSleep, type Step, type StepOf } from './steps.ts';
import type { Tally } from './tally.ts';
import { Vruntimes } from './vruntimes.ts';

/** Without flags, a reschedule that has not come within this time picked the running task again. */
const LONGEST_HOLD_OFF_NS = MS;
/** Lines this close together come from one entry into the kernel. */
const SAME_CALL_NS = 50 * US;

/** What the kernel that wrote a trace does and does not print. */
export interface TraceStyle {
  /** From 4.3, `sched_wakeup` follows the decision to preempt, and a fork and a yield read the clock once. */
  readonly isModern: boolean;
  readonly chargesRealTime: boolean;
  readonly marksYields: boolean;
}

/** The run queue, with a pause between placing a woken task and deciding whether it preempts. */
class PausingQueue extends RunQueue {
  onPlaced: (() => void) | undefined;

  override checkPreempt(woken: Task): void {
    const { onPlaced } = this;
    this.onPlaced = undefined;
    onPlaced?.();
    super.checkPreempt(woken);
  }
}

/** Drives the model's run queue with one unbroken piece of a trace. It holds no scheduling rule of its own. */
export class Replay {
  private readonly rq: PausingQueue;
  private readonly knowledge = new Knowledge();
  private readonly cast: Cast;
  private readonly vruntimes: Vruntimes;
  private readonly charges: Charges;
  private readonly decisions: Decisions;
  private readonly rtDoubt: RtDoubt;
  private index = -1;
  /** When the model asked for the reschedule that is pending. */
  private reschedAskedNs = 0;
  /** The running task has yielded, and the reschedule that it makes itself is still to come. */
  private isYielding = false;
  /** Woken before they had left the queue. Their `schedule` call is still to come, and does not block. */
  private readonly wokenEarly = new Set<Task>();

  constructor(
    private readonly steps: readonly Step[],
    private readonly roster: Roster,
    private readonly style: TraceStyle,
    private readonly tally: Tally,
  ) {
    const { scenario, start } = roster;
    const kernel = patchKernel(scenario.kernel, scenario.kernel.name, {
      exceedsRtRuntime: (usedNs, tunables) => this.rtDoubt.exceeds(scenario.kernel, usedNs, tunables),
    });
    const rq = (this.rq = new PausingQueue({ ...scenario, kernel }, start?.minVruntime));
    this.cast = new Cast(rq, roster, this.knowledge, steps);
    this.vruntimes = new Vruntimes(steps, this.knowledge, tally);
    this.charges = new Charges(rq, this.vruntimes);
    this.decisions = new Decisions(rq, this.knowledge, tally);
    this.rtDoubt = new RtDoubt(steps, rq.tunables, () => this.switchAhead());
    rq.observer = broadcast([
      {
        charged: ({ task }) => this.charges.made(task),
        chargedRt: (task) => this.charges.made(task),
        picked: (_, entity) => this.decisions.picked(entity),
      },
    ]);
    tally.snapshot = () => snapshotOf(rq, this.knowledge);
  }

  run(): void {
    this.open();
    for (const [index, step] of this.steps.entries()) {
      this.index = index;
      this.catchUp(step);
      const wasPending = this.rq.needResched;
      this.rtDoubt.wasGuided = false;
      this.apply(step);
      if (!wasPending) this.reschedAskedNs = step.at.timeNs;
    }
  }

  private get current(): TracedTask | null {
    return this.rq.current as TracedTask | null;
  }

  /** Queues the tasks that were runnable before the first line. Their slices and buddy marks are unknown. */
  private open(): void {
    const { rq, decisions, knowledge } = this;
    const { runningPid, waitingPids } = openingQueue(this.steps);
    const tasks = [runningPid, ...waitingPids].filter((pid) => pid !== IDLE_PID).map((pid) => this.cast.task(pid));
    for (const task of tasks) {
      const joining = this.idleGroupsOf(task);
      task.isRunnable = true;
      rq.classOf(task).enqueue(task, 'sleep');
      if (task.priority > 0) continue;
      // The start state is older than the first line, and these have run since.
      for (let level: Entity | null = task.entity; level; level = level.parent) knowledge.doubtMin(level.queue);
      this.vruntimes.readBack(task, -1, this.mayJump(task));
      this.vruntimes.afterEnqueue(task, joining);
      if (tasks.length > 1) decisions.markDoubts.add(task);
    }
    decisions.force(runningPid === IDLE_PID ? null : this.cast.task(runningPid));
    decisions.isSliceOpen = decisions.isReschedOpen = true;
    this.charges.sync(this.steps[0]?.at.timeNs ?? 0);
  }

  /** Brings the model up to the step's first line: who runs, the clock, and any reschedule that left no switch. */
  private catchUp(step: Step): void {
    const { rq, charges } = this;
    const { first, at } = step;
    const shown = step.charge ?? (step.kind === 'switch' ? step.prev : undefined);
    if (shown) this.expectRunning(this.cast.shown(shown), first?.line ?? at.line);
    if (step.kind === 'switch') this.expectRunning(this.cast.shown(step.prev), at.line);
    if (rq.needResched && first && !this.isYielding) {
      const isOver = first.flags === undefined ? first.timeNs - this.reschedAskedNs > LONGEST_HOLD_OFF_NS : !needsResched(first);
      if (isOver) this.decisions.schedule(rq.current, first.line);
    }
    if (rq.current && rq.current.priority > 0 && !this.style.chargesRealTime) charges.follow(at.timeNs);
  }

  private expectRunning(task: TracedTask | null, line: number): void {
    if (task === this.rq.current) return;
    this.tally.diverge({ check: 'pick', line, what: 'the running task', model: nameOf(this.rq.current), kernel: nameOf(task) });
    this.makeRunnable(task);
    this.decisions.force(task);
    this.decisions.isSliceOpen = true;
  }

  /** The trace runs a task that it never woke. */
  private makeRunnable(task: TracedTask | null): void {
    if (!task || task.isRunnable) return;
    task.isRunnable = true;
    this.rq.classOf(task).enqueue(task, 'sleep');
    this.knowledge.forget(task.entity);
  }

  private apply(step: Step): void {
    switch (step.kind) {
      case 'switch':
        return this.switch(step);
      case 'wake':
        return this.wake(step);
      case 'tick':
        return this.tick(step);
      case 'charge':
        return this.unexplainedCharge(step);
      case 'yield':
        return this.yield(this.chargeAhead());
      case 'fork':
        return this.fork(step);
      case 'change':
        return this.change(step);
      case 'may-change':
        return void this.decisions.changing.add(this.cast.task(step.pid));
      case 'period-end':
        return this.rtDoubt.endPeriod(this.rq);
      case 'other':
        return this.charges.always(step.charge, () => undefined);
    }
  }

  private switch(step: StepOf<'switch'>): void {
    const { rq, decisions, current } = this;
    const next = this.cast.shown(step.next);
    if (next === current) return;
    let { charge } = step;
    if (current && !isSleep(step) && !rq.needResched && this.mayYieldUnseen(current)) {
      if (this.charges.during(charge, () => this.yieldCurrent(current))) charge = undefined;
    }
    this.charges.during(charge, () => {
      if (current && isSleep(step)) rq.block(current);
      // Charging a real-time task can throttle it, in time for the pick.
      else if (!(current && this.wokenEarly.delete(current))) decisions.checkResched(true, step.at.line);
      if (next && !next.isRunnable) {
        this.tally.diverge({ check: 'pick', line: step.at.line, what: `the state of ${nameOf(next)}`, model: 'asleep', kernel: 'running' });
        this.makeRunnable(next);
      }
      decisions.schedule(next, step.at.line);
    });
    if (current && isSleep(step)) for (const set of [decisions.markDoubts, this.wokenEarly]) set.delete(current);
    if (current && current.priority > 0 && !this.style.chargesRealTime) this.rtDoubt.noteEstimatedTurn();
    this.isYielding = false;
    this.charges.sync(step.at.timeNs);
  }

  private tick({ charge }: Step): void {
    const { rq, decisions, current } = this;
    if (current) this.rtDoubt.beforeTick(current);
    this.charges.always(charge, () => rq.tick());
    const isContest = current?.priority === 0 && rq.fair.taskCount > 1;
    decisions.notePreemption(isContest, this.rtDoubt.wasGuided || (isContest && decisions.isSliceOpen));
  }

  private wake(step: StepOf<'wake'>): void {
    const { rq, decisions, current } = this;
    const task = this.cast.shown(step.thread);
    if (!task) return;
    const isContest = current?.priority === 0 && task.priority === 0;
    const operation = (): void => {
      if (!task.isRunnable) return this.enqueue(task, step.isNew);
      this.wokenEarly.add(task);
      if (task !== current) rq.checkPreempt(task);
    };
    if (step.charge || !isContest || task.entity.queue === current.entity.queue) this.charges.always(step.charge, operation);
    else this.wakeAcrossGroups(step, task, operation);
    if (isContest && decisions.isOrderOpen) decisions.markDoubts.add(task).add(current);
    decisions.notePreemption(isContest, false);
    if (current && this.style.isModern && step.at.flags !== undefined && !this.isYielding) {
      decisions.checkResched(needsResched(step.at), step.at.line);
    }
  }

  /** Here the kernel charges a group, and prints only charges of tasks. One may follow, made at the same moment. */
  private wakeAcrossGroups({ at }: Step, task: TracedTask, operation: () => void): void {
    const ahead = this.chargeAhead();
    const follows = ahead && ahead.at.timeNs - at.timeNs < SAME_CALL_NS;
    if (follows && (this.style.isModern ? needsResched(at) && !this.rq.needResched : true)) {
      if (this.charges.during(ahead, operation)) return this.spend(ahead);
      if (this.style.isModern) return;
      operation = (): void => undefined;
    } else {
      this.charges.estimate(at.timeNs, this.nextChargeNs());
    }
    for (let group = this.current?.entity.parent; group; group = group.parent) {
      if (task.entity.queue !== group.ownQueue) this.knowledge.blur(group.queue);
    }
    operation();
  }

  private enqueue(task: TracedTask, isNew: boolean): void {
    const { rq, vruntimes, knowledge, index } = this;
    const { entity } = task;
    entity.adoptOrigin();
    const [ownNs, joining] = [entity.vruntimeNs, this.idleGroupsOf(task)];
    rq.onPlaced = (): void => {
      if (task.priority > 0) return;
      if (!isNew) vruntimes.afterWake(task, ownNs, index, this.mayJump(task));
      else if (!knowledge.isKnown(entity) || !knowledge.isMinExact(entity.queue)) vruntimes.readBack(task, index, this.mayJump(task));
      vruntimes.afterEnqueue(task, joining);
    };
    if (isNew && this.cast.takeNewborn(task)) rq.wakeNew(task);
    else rq.wake(task);
  }

  /** A reschedule that picked the same task, a yield, or a call such as `clock_gettime` that only settles accounts. */
  private unexplainedCharge({ charge, at }: Step): void {
    const { rq, current } = this;
    if (!current || !charge) return;
    const isOwnCall = !this.style.isModern && current.priority === 0 && this.wokenEarly.delete(current);
    const isReschedule = at.flags === undefined ? rq.needResched || this.decisions.isReschedOpen : this.isYielding;
    if (isReschedule || isOwnCall) this.rescheduleInPlace(charge, at.line);
    else if (!rq.needResched && !inInterrupt(at) && this.mayYieldUnseen(current)) this.yield(charge);
    else this.charges.always(charge, () => undefined);
  }

  private rescheduleInPlace(charge: Charge | undefined, line: number): void {
    this.isYielding = false;
    this.charges.always(charge, () => this.decisions.schedule(this.rq.current, line));
  }

  /** `charge` is the yield's own, if the model makes one, and else that of the reschedule which follows. */
  private yield(charge: Charge | undefined): void {
    const { current, steps, index } = this;
    if (!current) return;
    const isOwnStep = charge === steps[index]?.charge;
    const isMade = this.charges.during(charge, () => this.yieldCurrent(current));
    if (charge && isMade) this.spend(charge);
    const line = steps[index]?.at.line ?? 0;
    if (charge && !isMade && isOwnStep) return this.rescheduleInPlace(charge, line);
    const chargeFollows = (charge && !isMade) || (!this.style.isModern && this.chargeAhead());
    this.isYielding = true;
    if (!chargeFollows && !this.switchAhead(true)) this.rescheduleInPlace(undefined, line);
  }

  private yieldCurrent(task: TracedTask): void {
    if (this.mayJump(task) && this.knowledge.isBlindIn(task.entity.queue)) this.knowledge.forget(task.entity);
    this.rq.yield(task);
  }

  private fork({ parentPid, childPid, isTimed, charge }: StepOf<'fork'>): void {
    const { rq, knowledge } = this;
    const parent = this.cast.task(parentPid);
    const child = this.cast.childOf(parent, childPid);
    this.charges.always(charge, () => rq.fork(parent, child));
    if (isTimed && knowledge.isKnown(parent.entity) && knowledge.isMinExact(parent.entity.queue) && !this.decisions.isOrderOpen) return;
    knowledge.forget(child.entity);
    if (!rq.tunables.childRunsFirst || parent.priority > 0) return;
    this.vruntimes.readBack(parent, this.index, this.mayJump(parent));
    this.decisions.isReschedOpen = true;
  }

  private change({ pid, change, isTimed, charge, first }: StepOf<'change'>): void {
    const { rq, knowledge, decisions } = this;
    const task = this.cast.task(pid);
    const { entity } = task;
    const [before, joining] = [{ vruntimeNs: entity.vruntimeNs, queue: entity.queue }, this.idleGroupsOf(task, change)];
    const wasExact = isTimed && knowledge.isKnown(entity) && knowledge.isMinExact(entity.queue);
    // `sched_pi_setprio` comes before its charge, and an inferred change before any.
    const ahead = change.to === 'inherited' && first ? this.chargeAhead() : undefined;
    let isChanged = false;
    rq.onPlaced = undefined;
    const operation = (): void => void (isChanged = applyChange(rq, task, change, this.cast));
    if (!ahead) this.charges.always(charge, operation);
    else if (this.charges.during(ahead, operation)) this.spend(ahead);
    const wasUnseen = decisions.changing.delete(task);
    if (!isChanged) return;
    const isQueuedFair = task.isRunnable && task.priority === 0;
    const isMoved = task.isRunnable || entity.vruntimeNs !== before.vruntimeNs;
    const isExact = wasExact && knowledge.isMinExact(entity.queue);
    if (isMoved && !isExact) {
      if (isQueuedFair) this.vruntimes.readBack(task, this.index, this.mayJump(task));
      else knowledge.forget(entity);
      if (task.isRunnable) decisions.isReschedOpen = true;
    }
    if (wasUnseen) knowledge.forgetMin(before.queue);
    if (wasUnseen || (task.isRunnable && !isTimed)) decisions.isSliceOpen = decisions.isReschedOpen = true;
    if (isQueuedFair) this.vruntimes.afterEnqueue(task, joining);
  }

  /** The groups that queueing this task would bring into their parents' queues. */
  private idleGroupsOf({ entity }: Task, change?: Change): Entity[] {
    const groups: Entity[] = [];
    const queue = change?.to === 'group' ? this.cast.group(change.path) : entity.queue;
    for (let group = queue.owner; group && !group.onQueue; group = group.parent) groups.push(group);
    return groups;
  }

  private mayYieldUnseen(task: TracedTask): boolean {
    return !this.style.marksYields && this.roster.mayYield(task.comm);
  }

  /** Whether a yield can move this task's vruntime without a charge. */
  private mayJump(task: TracedTask): boolean {
    const { kernel, tunables } = this.rq;
    const isCompat = 'sched_compat_yield' in kernel.sysctl && (tunables.compatYield || task.policy === 'SCHED_BATCH');
    return isCompat && this.roster.mayYield(task.comm);
  }

  /** The charge on the very next line. */
  private chargeAhead(): Charge | undefined {
    const { charge, first } = this.steps[this.index + 1] ?? {};
    return charge?.at === first ? charge : undefined;
  }

  private spend(charge: Charge): void {
    const next = this.steps[this.index + 1];
    if (next?.charge === charge) next.charge = undefined;
  }

  private nextChargeNs(): number {
    for (let index = this.index + 1, step; (step = this.steps[index]); index++) {
      if (step.charge || step.kind === 'switch') return step.charge?.runtimeNs ?? 0;
    }
    return Infinity;
  }

  /** The switch that ends the step under way, with nothing between but the rest of an interrupt. */
  private switchAhead(isPreemptionOnly = false): StepOf<'switch'> | undefined {
    const untilNs = (this.steps[this.index]?.at.timeNs ?? 0) + LONGEST_HOLD_OFF_NS;
    for (let index = this.index, step; (step = this.steps[index]) && step.at.timeNs <= untilNs; index++) {
      if (step.kind === 'switch') return isPreemptionOnly && isSleep(step) ? undefined : step;
      if (index > this.index && (step.kind === 'yield' || inInterrupt(step.at) === false)) break;
    }
    return undefined;
  }
}

/** Whether anything changed. */
function applyChange(rq: RunQueue, task: Task, change: Change, cast: Cast): boolean {
  const { policy, nice, priority, entity } = task;
  const { queue } = entity;
  if (change.to === 'group') {
    moveToGroup(rq, task, cast.group(change.path));
  } else if (change.to === 'inherited') {
    inheritPriority(rq, task, change.prio < FIRST_FAIR_PRIO ? schedulingOfPrio(change.prio).priority : 0);
  } else if (isRtPolicy(change.policy)) {
    setScheduler(rq, task, change.policy, change.priority);
  } else {
    if (change.policy !== policy || change.priority === nice) setScheduler(rq, task, change.policy, 0);
    setNice(rq, task, change.priority);
  }
  return task.policy !== policy || task.nice !== nice || task.priority !== priority || entity.queue !== queue;
}
