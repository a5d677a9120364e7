import type { Machine } from '../machine/machine.ts';
import type { Thread } from '../machine/thread.ts';
import { formatNs } from '../time.ts';
import type { Ledger } from './ledger.ts';
import type { Member } from './member.ts';
import type { SchedulerRequest } from './permissions.ts';
import { type BudgetedLoad, hasBudget, type Load, mayBeThrottled, type Setting } from './response-time.ts';

/** What the analysis says of one app with a budget: a bound on its response time, or why there is none. */
export type Guarantee = { readonly app: BudgetedLoad } & (
  { readonly responseNs: number } | { readonly responseNs: null; readonly reason: string }
);

/** Judges every claim with a budget, as it would fare if each thread ran as `wanted` says. */
export function guaranteesUnder(
  ledger: Ledger,
  machine: Machine,
  members: ReadonlyMap<Thread, Member>,
  wanted: ReadonlyMap<Member, SchedulerRequest>,
): Guarantee[] {
  const { kernel, tunables } = machine.rq;
  const setting = { timing: machine.timing, tunables, threads: members.size };
  const priorityOf = (member: Member): number => (wanted.get(member) ?? member.own).rtPriority;
  const claimed = [...ledger.claims].map(([app, { priority, budget }]) => {
    const team = [...kernel.rtApi.reach(ledger, app)].flatMap((thread) => members.get(thread) ?? []);
    const ceiling = team.reduce((highest, member) => Math.max(highest, priorityOf(member)), priority);
    const isJava = team.some(({ thread }) => thread.isJava);
    const load: Load = { name: app.name, priority, ceiling, budget, services: team.length - 1, isJava };
    return { load, laggard: team.find((member) => priorityOf(member) < priority) };
  });
  const loads = [...claimed.map(({ load }) => load), ...loadsFromOutside(ledger, members)];
  return claimed.flatMap(({ load: app, laggard }): Guarantee[] => {
    if (!hasBudget(app)) return [];
    if (laggard) {
      return [
        {
          app,
          responseNs: null,
          reason: `"${app.name}" depends on "${laggard.thread.name}", which cannot be promoted`,
        },
      ];
    }
    const others = loads.filter((load) => load !== app);
    const responseNs = kernel.rtApi.responseNs(app, others, setting);
    return [responseNs === null ? { app, responseNs, reason: whyNot(app, others, setting) } : { app, responseNs }];
  });
}

/** Threads that are real-time without the API have promised nothing. */
function loadsFromOutside(ledger: Ledger, members: ReadonlyMap<Thread, Member>): Load[] {
  return [...members.values()]
    .filter(({ own, thread }) => own.rtPriority > 0 && !ledger.claims.has(thread))
    .map(({ own: { rtPriority }, thread: { name, isJava } }) => ({
      name,
      priority: rtPriority,
      ceiling: rtPriority,
      services: 0,
      isJava,
    }));
}

function whyNot(app: BudgetedLoad, others: readonly Load[], setting: Setting): string {
  const unbounded = others.find((load) => !hasBudget(load) && load.ceiling >= app.priority);
  if (unbounded) return `"${unbounded.name}" declares no cost, and could keep "${app.name}" from running`;
  const cause = mayBeThrottled([app, ...others], setting) ? ', in a class that can be throttled' : '';
  return `"${app.name}" could miss its deadline of ${formatNs(app.budget.deadlineNs)}${cause}`;
}
