import type { Thread } from '../machine/thread.ts';
import { type AppSpec, type RtApiSpec, UNKNOWN_APP } from './calls.ts';
import type { SchedulerRequest } from './permissions.ts';

/** What the framework knows of one thread. */
export class Member {
  readonly app: AppSpec;
  readonly isSystem: boolean;
  isApproved: boolean;
  /** The user is asked once. After any answer, only `grant` and `revoke` change the approval. */
  mustAsk: boolean;
  /** While it is promoted: what it had before, and what it was given. */
  promotion: { readonly own: SchedulerRequest; readonly given: SchedulerRequest } | null = null;
  /** While it is in the Batch queue: the group that it left. */
  home: string | null = null;

  constructor(
    readonly thread: Thread,
    taskName: string,
    { apps, systemThreads }: RtApiSpec,
  ) {
    this.app = apps.get(thread.name) ?? apps.get(taskName) ?? UNKNOWN_APP;
    this.isSystem = systemThreads.includes(thread.name) || systemThreads.includes(taskName);
    this.isApproved = this.app.approval === 'manifest';
    this.mustAsk = this.app.approval.startsWith('user-') && !this.isSystem;
  }

  /** What it runs as without the API. If someone has changed it since its promotion, their word stands. */
  get own(): SchedulerRequest {
    const { policy, rtPriority, resetsOnFork } = this.thread;
    const { promotion } = this;
    return promotion && runsAs(this.thread, promotion.given) ? promotion.own : { policy, rtPriority, resetsOnFork };
  }
}

export function runsAs(thread: Thread, { policy, rtPriority }: SchedulerRequest): boolean {
  return thread.policy === policy && thread.rtPriority === rtPriority;
}
