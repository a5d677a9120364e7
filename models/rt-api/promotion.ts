import { setScheduler } from '../change-task.ts';
import type { Machine } from '../machine/machine.ts';
import { passOnPriority } from '../machine/sync.ts';
import type { Thread } from '../machine/thread.ts';
import type { Claim, RtApiSpec } from './calls.ts';
import type { Ledger } from './ledger.ts';
import { type Member, runsAs } from './member.ts';
import { type SchedulerRequest, setSchedulerError } from './permissions.ts';
import type { Change } from './rules.ts';

/** Turns a ledger into priorities. */
export class Promoter {
  /** How many system calls it has made. */
  systemCalls = 0;
  private readonly promoted = new Set<Member>();

  constructor(
    private readonly machine: Machine,
    private readonly spec: RtApiSpec,
    private readonly members: ReadonlyMap<Thread, Member>,
  ) {}

  /** What each thread would run as under a ledger, for all that it reaches or that are promoted now. */
  wanted(ledger: Ledger): Map<Member, SchedulerRequest> {
    const { reach, schedulingOf } = this.machine.rq.kernel.rtApi;
    const claimsOn = new Map<Member | undefined, Claim[]>([...this.promoted].map((member) => [member, []]));
    for (const [app, claim] of ledger.claims) {
      for (const thread of reach(ledger, app)) {
        const member = this.members.get(thread);
        claimsOn.set(member, [...(claimsOn.get(member) ?? []), claim]);
      }
    }
    const wanted = new Map<Member, SchedulerRequest>();
    for (const [member, claims] of claimsOn) {
      if (member && !member.isSystem) wanted.set(member, schedulingOf(member.own, claims));
    }
    return wanted;
  }

  changesFor(ledger: Ledger): Change[] {
    const differing = [...this.wanted(ledger)].filter(([{ thread }, request]) => !runsAs(thread, request));
    return differing.map(([member, request]) => this.change(member, request));
  }

  forget(member: Member): void {
    this.promoted.delete(member);
  }

  private change(member: Member, wanted: SchedulerRequest): Change {
    const { machine } = this;
    const { thread, own } = member;
    const { rtPrioLimit } = this.spec;
    const isPrivileged = rtPrioLimit === null;
    // Only a privileged caller can clear reset-on-fork.
    const given = { ...wanted, resetsOnFork: wanted.resetsOnFork || (thread.resetsOnFork && !isPrivileged) };
    const credentials = { isPrivileged, ownsTarget: true, rtPrioLimit: rtPrioLimit ?? 0, niceLimit: 0 };
    const status = setSchedulerError(machine.rq.kernel, credentials, thread, given);
    const reason = `the kernel will not move "${thread.name}" from ${thread.policy} to ${given.policy} ${given.rtPriority}`;
    const apply = (): void => {
      this.systemCalls++;
      setScheduler(machine.rq, thread, given.policy, given.rtPriority);
      thread.resetsOnFork = given.resetsOnFork;
      passOnPriority(machine, thread);
      member.promotion = runsAs(thread, own) ? null : { own, given };
      if (member.promotion === null) this.forget(member);
      else this.promoted.add(member);
    };
    return { failure: status === null ? undefined : { status, reason }, apply };
  }
}
