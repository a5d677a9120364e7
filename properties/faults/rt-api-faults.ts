import type { RtApiRules } from '../../models/rt-api/rules.ts';
import type { Fault } from './fault.ts';

function apiFault(
  name: string,
  breaks: string,
  description: string,
  rules: (base: RtApiRules) => Partial<RtApiRules>,
): Fault {
  return { name, breaks, description, rules: ({ rtApi }) => ({ rtApi: { ...rtApi, ...rules(rtApi) } }) };
}

export const RT_API_FAULTS: readonly Fault[] = [
  apiFault(
    'asking-counts-as-approval',
    'rt-needs-approval',
    'an app that may ask the user is let in, whatever the answer',
    (base) => ({
      mayHold: (app, isApproved, claim) => base.mayHold(app, isApproved || app.approval === 'user-refuses', claim),
    }),
  ),
  apiFault(
    'approval-has-no-ceiling',
    'rt-needs-approval',
    'an approval for one priority covers every priority',
    () => ({
      mayHold: (_, isApproved) => isApproved,
    }),
  ),
  apiFault(
    'revocation-keeps-claim',
    'rt-needs-approval',
    'revoking stops new requests, and leaves the one that is held',
    () => ({
      afterRevocation: (ledger) => ledger,
    }),
  ),
  apiFault('child-inherits-promotion', 'rt-needs-approval', 'a promotion is made without reset-on-fork', (base) => ({
    schedulingOf: (own, claims) => ({ ...base.schedulingOf(own, claims), resetsOnFork: false }),
  })),
  apiFault('only-direct-services', 'dependent-not-below-client', "a service's own services are not promoted", () => ({
    reach: (ledger, app) => new Set([app, ...ledger.servicesOf(app)]),
  })),
  apiFault(
    'latest-client-wins',
    'dependent-not-below-client',
    'a shared service follows the client that asked last',
    (base) => ({
      schedulingOf: (own, claims) => base.schedulingOf(own, claims.slice(-1)),
    }),
  ),
  apiFault(
    'release-to-sched-other',
    'release-restores',
    'a batch or idle thread comes back as SCHED_OTHER',
    (base) => ({
      schedulingOf: (own, claims) =>
        base.schedulingOf(own.rtPriority > 0 ? own : { ...own, policy: 'SCHED_OTHER' }, claims),
    }),
  ),
  apiFault('death-keeps-claim', 'release-restores', 'the services of an app that dies stay promoted', () => ({
    afterDeath: (ledger) => ledger,
  })),
  apiFault(
    'failure-half-applied',
    'refusal-changes-nothing',
    'the system calls before one that fails are not undone',
    () => ({
      applyAll: (changes) => {
        for (const { failure, apply } of changes) {
          if (failure) return failure;
          apply();
        }
        return undefined;
      },
    }),
  ),
  apiFault('shown-app-joins-root', 'screen-sets-queue', 'an app that returns to the screen forgets its group', () => ({
    normalQueue: () => '/',
  })),
  apiFault(
    'admission-ignores-throttling',
    'admitted-meets-deadline',
    'the analysis takes the class to be unlimited',
    (base) => ({
      responseNs: (app, others, setting) =>
        base.responseNs(app, others, { ...setting, tunables: { ...setting.tunables, rtRuntimeNs: Infinity } }),
    }),
  ),
  apiFault(
    'admission-ignores-blocking',
    'admitted-meets-deadline',
    'the analysis leaves out the wait for locks',
    (base) => ({
      responseNs: (app, others, setting) =>
        base.responseNs({ ...app, budget: { ...app.budget, blockingNs: 0 } }, others, setting),
    }),
  ),
  apiFault(
    'admission-ignores-equals',
    'admitted-meets-deadline',
    'the analysis counts only strictly higher priorities',
    (base) => ({
      responseNs: (app, others, setting) => base.responseNs({ ...app, priority: app.priority + 1 }, others, setting),
    }),
  ),
  {
    name: 'never-throttled',
    breaks: 'throttling-leaves-share',
    description: 'the time used is counted in microseconds, and its limit in nanoseconds',
    rules: () => ({ exceedsRtRuntime: (usedNs, { rtRuntimeNs }) => usedNs / 1000 > rtRuntimeNs }),
  },
];
