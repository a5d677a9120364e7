import type { Thread } from '../machine/thread.ts';
import type { AppSpec, Claim, Outcome } from './calls.ts';
import { type Ledger, reach } from './ledger.ts';
import type { SchedulerRequest } from './permissions.ts';
import { responseNs } from './response-time.ts';

/** One system call that a call of the API needs. */
export interface Change {
  /** Undefined if the kernel will take it. */
  readonly failure: Outcome | undefined;
  readonly apply: () => void;
}

/** The rules of the RT API. They are part of a kernel's record, so that a fault or a patch can replace one. */
export interface RtApiRules {
  readonly mayHold: (app: AppSpec, isApproved: boolean, claim: Claim) => boolean;
  readonly reach: (ledger: Ledger, app: Thread) => Set<Thread>;
  /** What a thread runs as, given what it had before and the claims that reach it, oldest first. */
  readonly schedulingOf: (own: SchedulerRequest, claims: readonly Claim[]) => SchedulerRequest;
  readonly afterRevocation: (ledger: Ledger, app: Thread) => Ledger;
  readonly afterDeath: (ledger: Ledger, thread: Thread) => Ledger;
  /** Makes the system calls of one call, and returns its failure if it has one. */
  readonly applyAll: (changes: readonly Change[]) => Outcome | undefined;
  /** The group that an app returns to when it comes on the screen, given the one that it left. */
  readonly normalQueue: (home: string) => string;
  readonly responseNs: typeof responseNs;
}

/** The most urgent claim wins, and the oldest among equals. Nothing is lowered below what it had. */
function schedulingOf(own: SchedulerRequest, claims: readonly Claim[]): SchedulerRequest {
  let best = own;
  for (const { policy, priority } of claims) {
    // A child must not inherit a priority that nobody approved for it.
    if (priority > best.rtPriority) best = { policy, rtPriority: priority, resetsOnFork: true };
  }
  return best;
}

/** All or nothing. */
function applyAll(changes: readonly Change[]): Outcome | undefined {
  const failure = changes.find((change) => change.failure)?.failure;
  if (failure === undefined) for (const change of changes) change.apply();
  return failure;
}

export const RT_API_RULES: RtApiRules = {
  mayHold: (app, isApproved, claim) => isApproved && claim.priority <= app.maxPriority,
  reach,
  schedulingOf,
  afterRevocation: (ledger, app) => ledger.withoutClaim(app),
  afterDeath: (ledger, thread) => ledger.withoutClaim(thread),
  applyAll,
  normalQueue: (home) => home,
  responseNs,
};
