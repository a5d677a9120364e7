import type { Thread } from '../machine/thread.ts';
import type { Policy } from '../policy.ts';
import type { Errno } from './permissions.ts';

/** What an app promises about its jobs, in return for a guarantee. */
export interface Budget {
  /** The least time between the starts of two jobs. */
  readonly periodNs: number;
  /** The most work in one job, that of its services included. */
  readonly costNs: number;
  /** At most the period. */
  readonly deadlineNs: number;
  /** The longest time for which one job waits for locks that less urgent threads hold. */
  readonly blockingNs: number;
}

/** A real-time priority that an app asks for, and then holds. */
export interface Claim {
  readonly policy: Policy;
  readonly priority: number;
  readonly budget?: Budget;
}

/** Only a system thread may make these: it acts for the user. */
export const USER_CALLS = ['grant', 'revoke', 'show', 'hide'] as const;
export const TARGETED_CALLS = ['depend', 'undepend', ...USER_CALLS] as const;

/** A call as a scenario words it. */
export type Call =
  | ({ readonly call: 'request' } & Claim)
  | { readonly call: 'release' }
  | { readonly call: (typeof TARGETED_CALLS)[number]; readonly task: string };

/** What the framework acts on: a call, the user's answer to an app's first request, or a thread's death. */
export type Operation =
  Call | { readonly call: 'user-grants' } | { readonly call: 'user-refuses' } | { readonly call: 'die' };

export type Refusal = 'not-approved' | 'system-thread' | 'not-the-user' | 'not-admitted' | Errno;

export interface Outcome {
  readonly status: 'ok' | Refusal;
  /** Why it was refused. */
  readonly reason?: string;
}

export interface CallRecord extends Outcome {
  readonly caller: Thread;
  readonly operation: Operation;
  /** The live threads that the call names. */
  readonly targets: readonly Thread[];
}

export const APPROVALS = ['none', 'manifest', 'user-grants', 'user-refuses'] as const;

/** What is settled when an app or a service is installed. */
export interface AppSpec {
  /** `user-grants` and `user-refuses` are what the user will answer when the app first asks. */
  readonly approval: (typeof APPROVALS)[number];
  /** The highest priority that any approval of it covers. */
  readonly maxPriority: number;
  readonly dependsOn: readonly string[];
}

export interface RtApiSpec {
  /** By the name of a task, or of one instance. */
  readonly apps: ReadonlyMap<string, AppSpec>;
  /** Threads that cannot be promoted, and that act for the user. */
  readonly systemThreads: readonly string[];
  /** How long the user takes to answer. */
  readonly answerNs: number;
  /** The framework's RLIMIT_RTPRIO. With `null` it has CAP_SYS_NICE. */
  readonly rtPrioLimit: number | null;
}

export const UNKNOWN_APP: AppSpec = { approval: 'none', maxPriority: 99, dependsOn: [] };
export const DEFAULT_RT_API: RtApiSpec = { apps: new Map(), systemThreads: [], answerNs: 0, rtPrioLimit: null };

/** The paper's Batch queue is Android's background group, with about 5 % of the CPU. */
export const BATCH_QUEUE = '/bg_non_interactive';
export const BATCH_QUEUE_SHARES = 52;
