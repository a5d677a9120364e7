import { match } from 'ts-pattern';
import { moveToGroup } from '../change-task.ts';
import type { Machine } from '../machine/machine.ts';
import type { Routine, Thread } from '../machine/thread.ts';
import { type Guarantee, guaranteesUnder } from './admission.ts';
import {
  BATCH_QUEUE,
  type Call,
  type CallRecord,
  type Operation,
  type Outcome,
  type RtApiSpec,
  USER_CALLS,
} from './calls.ts';
import { Ledger } from './ledger.ts';
import { Member } from './member.ts';
import { Promoter } from './promotion.ts';
import type { RtApiRules } from './rules.ts';

const OK: Outcome = { status: 'ok' };

/** The paper's framework: a Java library that reaches `sched_setscheduler` through JNI. */
export class Framework {
  /** The live threads. */
  readonly members = new Map<Thread, Member>();
  ledger = new Ledger();
  private readonly rules: RtApiRules;
  private readonly promoter: Promoter;

  constructor(
    private readonly machine: Machine,
    readonly spec: RtApiSpec,
    private readonly threadsNamed: (name: string) => readonly Thread[],
  ) {
    this.rules = machine.rq.kernel.rtApi;
    this.promoter = new Promoter(machine, spec, this.members);
  }

  enrol(thread: Thread, taskName: string): void {
    this.members.set(thread, new Member(thread, taskName, this.spec));
    thread.onExit = (): void => void this.execute(thread, { call: 'die' });
  }

  /** Reads a thread's manifest. Only the services that exist by now can be named in it. */
  install(thread: Thread): void {
    const { dependsOn } = this.member(thread).app;
    if (dependsOn.length > 0) this.ledger = this.ledger.withServices(thread, dependsOn.flatMap(this.threadsNamed));
  }

  /** A call by the running thread, through all the layers. It takes effect at one instant, with its first system call. */
  *call(caller: Thread, call: Call): Routine {
    const { javaCallNs, jniCallNs, syscallNs } = this.machine.timing;
    yield javaCallNs;
    if (call.call === 'request' && this.member(caller).mustAsk) yield* this.askUser(caller);
    if (this.libraryRefusal(caller, call) === undefined) yield jniCallNs + syscallNs;
    const before = this.promoter.systemCalls;
    this.execute(caller, call);
    yield Math.max(0, this.promoter.systemCalls - before - 1) * syscallNs;
  }

  /** The effect of an operation, without its cost. */
  execute(caller: Thread, operation: Operation): CallRecord {
    const { observer } = this.machine.rq;
    const named = 'task' in operation ? this.threadsNamed(operation.task) : [];
    const targets = named.filter((thread) => this.members.has(thread));
    observer?.calling(caller);
    const outcome = this.libraryRefusal(caller, operation) ?? this.perform(caller, operation, targets);
    const record = { caller, operation, targets, ...outcome };
    observer?.called(record);
    return record;
  }

  /** What admission says of each app that holds a claim with a budget. */
  guarantees(ledger = this.ledger): Guarantee[] {
    if (![...ledger.claims.values()].some(({ budget }) => budget)) return [];
    return guaranteesUnder(ledger, this.machine, this.members, this.promoter.wanted(ledger));
  }

  private member(thread: Thread): Member {
    return this.members.get(thread) as Member;
  }

  private *askUser(caller: Thread): Routine {
    const { machine, spec } = this;
    const member = this.member(caller);
    if (spec.answerNs > 0) {
      caller.dueNs = machine.nowNs + spec.answerNs;
      machine.sleepUntilDue(caller);
      yield 0;
    }
    // The user may have settled it in another way meanwhile.
    if (member.mustAsk) this.execute(caller, { call: member.app.approval as 'user-grants' | 'user-refuses' });
  }

  /** What the Java layer turns down without going further. */
  private libraryRefusal(caller: Thread, operation: Operation): Outcome | undefined {
    const { app, isApproved, isSystem } = this.member(caller);
    if (!isSystem && USER_CALLS.some((name) => name === operation.call)) {
      return { status: 'not-the-user', reason: 'only a system thread acts for the user' };
    }
    if (operation.call !== 'request') return undefined;
    if (isSystem) return { status: 'system-thread', reason: 'a system thread cannot be promoted' };
    if (this.rules.mayHold(app, isApproved, operation)) return undefined;
    const reason = isApproved ? `its approval ends at priority ${app.maxPriority}` : 'it has no approval';
    return { status: 'not-approved', reason };
  }

  private perform(caller: Thread, operation: Operation, targets: readonly Thread[]): Outcome {
    const { ledger } = this;
    if ('task' in operation && targets.length === 0) {
      return { status: 'ESRCH', reason: `"${operation.task}" is not alive` };
    }
    const services = ledger.servicesOf(caller);
    return match(operation)
      .with({ call: 'request' }, (claim) => this.raise(ledger.withClaim(caller, claim)))
      .with({ call: 'release' }, () => this.lower(ledger.withoutClaim(caller)))
      .with({ call: 'depend' }, () => this.raise(ledger.withServices(caller, [...services, ...targets])))
      .with({ call: 'undepend' }, () => this.lower(ledger.withServices(caller, services.filter((each) => !targets.includes(each)))))
      .with({ call: 'grant' }, { call: 'revoke' }, ({ call }) => this.approve(targets, call === 'grant'))
      .with({ call: 'user-grants' }, { call: 'user-refuses' }, ({ call }) => this.approve([caller], call === 'user-grants'))
      .with({ call: 'show' }, { call: 'hide' }, ({ call }) => this.moveOnScreen(targets, call === 'show'))
      .with({ call: 'die' }, () => this.bury(caller))
      .exhaustive(); // prettier-ignore
  }

  /** Adopts a ledger that asks for more, if every admitted app still fits and the kernel takes every change. */
  private raise(ledger: Ledger): Outcome {
    for (const guarantee of this.guarantees(ledger)) {
      if (guarantee.responseNs === null) return { status: 'not-admitted', reason: guarantee.reason };
    }
    const failure = this.rules.applyAll(this.promoter.changesFor(ledger));
    if (failure === undefined) this.ledger = ledger;
    return failure ?? OK;
  }

  /** Letting go never fails. */
  private lower(ledger: Ledger): Outcome {
    this.ledger = ledger;
    for (const { failure, apply } of this.promoter.changesFor(ledger)) if (failure === undefined) apply();
    return OK;
  }

  private approve(apps: readonly Thread[], isApproved: boolean): Outcome {
    for (const app of apps) Object.assign(this.member(app), { isApproved, mustAsk: false });
    return isApproved
      ? OK
      : this.lower(apps.reduce((ledger, app) => this.rules.afterRevocation(ledger, app), this.ledger));
  }

  /** A real-time app moves too, and feels it once it lets go. */
  private moveOnScreen(apps: readonly Thread[], isShown: boolean): Outcome {
    const { machine } = this;
    for (const app of apps) {
      const member = this.member(app);
      const { home } = member;
      if (isShown === (home === null)) continue;
      member.home = isShown ? null : app.entity.queue.path;
      moveToGroup(machine.rq, app, machine.group(home === null ? BATCH_QUEUE : this.rules.normalQueue(home)));
    }
    return OK;
  }

  private bury(thread: Thread): Outcome {
    this.promoter.forget(this.member(thread));
    this.members.delete(thread);
    return this.lower(this.rules.afterDeath(this.ledger, thread));
  }
}
