import { isBuiltIn } from '../../models/kernels/index.ts';
import { formatNs, toUs } from '../../models/time.ts';
import { starvationBound } from '../bounds/starvation.ts';
import { longestPeriodNs } from '../bounds/turn.ts';
import type { Obligation } from '../proofs/obligation.ts';
import type { Breach } from './checks.ts';
import { longestWait } from './longest-wait.ts';
import { describePath, scenarioOfPath } from './path-scenario.ts';
import type { Scope } from './scopes.ts';
import { type Search, search } from './search.ts';
import { normalKey, plainKey } from './state-key.ts';
import { type Move, World } from './world.ts';

/** Counts, not times, so that the depth is the same on every machine. */
const STATES_FOR_A_FIXED_POINT = 300_000;
const STATES_FOR_A_DEPTH = 15_000;

const STATEMENT = 'Leftmost selection, real-time precedence and monotonic vruntimes hold after every move';

/** Normalising rests on what the built-in rules read, so a patched kernel is searched as it stands, to a depth. */
function searchScope(scope: Scope): Promise<Search> {
  return scope.isFinite && isBuiltIn(scope.platform.kernel)
    ? search(scope, normalKey(longestPeriodNs(scope.platform, scope.tasks.length)), STATES_FOR_A_FIXED_POINT)
    : search(scope, plainKey, STATES_FOR_A_DEPTH);
}

export async function exhaust(scope: Scope): Promise<Obligation> {
  const found = await searchScope(scope);
  if (!found.isSound) {
    const message = 'a rule adds a field to the run queue, which the search cannot put back. Keep state in "carry"';
    return {
      name: scope.name,
      method: 'exhaustive',
      status: 'unknown',
      statement: STATEMENT,
      scope: scope.description,
      message,
    };
  }
  const measured = found.isFixedPoint && isPlain(scope) ? measureWaits(scope, found) : undefined;
  const failure = found.failure ?? measured?.failure;
  const counterexample = failure?.breach.property && scenarioOfPath(scope, failure.path, failure.breach.property);
  return {
    name: scope.name,
    method: 'exhaustive',
    status: failure ? 'refuted' : 'proved',
    statement: measured ? `${STATEMENT}, and no wait passes the bound` : STATEMENT,
    scope: scope.description,
    states: found.states.length,
    isFixedPoint: found.isFixedPoint,
    depth: found.depth,
    ...(measured && { waits: measured.waits }),
    ...(failure && { message: failure.breach.message, path: describePath(scope, failure.path) }),
    ...(counterexample && { counterexample }),
  };
}

/** Whether the starvation bound covers the scope. */
function isPlain({ tasks, yields }: Scope): boolean {
  return !yields && tasks.every(({ policy, promotedTo }) => policy === 'SCHED_OTHER' && promotedTo === undefined);
}

function measureWaits(scope: Scope, { states }: Search): Pick<Obligation, 'waits'> & Pick<Search, 'failure'> {
  const { stepNs } = new World(scope);
  let failure: { breach: Breach; path: Move[] } | undefined;
  const waits = scope.tasks.flatMap(({ name, priority: victimNice }, index) => {
    const nices = scope.tasks.filter((_, other) => other !== index).map(({ priority }) => priority);
    const [leastNice, mostNice] = [Math.min(...nices), Math.max(...nices)];
    // The bound takes the shortest step only to count charges, and here they come at most once a step.
    const envelope = { tasks: scope.tasks.length, leastNice, mostNice, victimNice, minRunNs: stepNs, allow: [] };
    const { boundNs } = starvationBound(scope.platform, envelope);
    if (boundNs === null) return [];
    const { steps, path } = longestWait(states, index, boundNs / stepNs);
    const message = `"${name}" can wait ${formatNs(steps * stepNs)}; the bound is ${formatNs(boundNs)}`;
    if (steps * stepNs > boundNs) failure ??= { breach: { property: 'starvation-bound', message }, path };
    return [{ task: name, waitUs: toUs(steps * stepNs), boundUs: toUs(boundNs) }];
  });
  return { waits, failure };
}
