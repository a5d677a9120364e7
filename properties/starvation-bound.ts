import type { Observer } from '../models/observer.ts';
import { MAX_NICE, MIN_NICE } from '../models/policy.ts';
import type { Simulation } from '../models/simulation.ts';
import type { Task } from '../models/task.ts';
import { formatNs } from '../models/time.ts';
import { starvationBound } from './bounds/starvation.ts';
import { envelopesOf } from './envelope.ts';
import { starvationScenarios } from './generators/starvation.ts';
import type { Judge, Property } from './property.ts';

function watchWaits({ scenario, machine, threads }: Simulation, judge: Judge): Observer | null {
  const envelopes = envelopesOf(scenario);
  if (envelopes === null) return null;
  const boundsByNice = new Map(
    envelopes.map((envelope) => [envelope.victimNice, starvationBound(scenario, envelope).boundNs]),
  );
  if ([...boundsByNice.values()].every((boundNs) => boundNs === null)) return null;
  const boundsNs = new Float64Array(MAX_NICE - MIN_NICE + 1).map(
    (_, at) => boundsByNice.get(MIN_NICE + at) ?? Infinity,
  );
  // Not a number while a task is not waiting, which fails every comparison.
  const sinceNs = new Float64Array(machine.threads.length).fill(NaN);

  const endWait = ({ id, name, nice }: Task): void => {
    const waitNs = machine.nowNs - (sinceNs[id] as number);
    const boundNs = boundsNs[nice - MIN_NICE] as number;
    sinceNs[id] = NaN;
    if (waitNs > machine.rq.tunables.tickNs) judge.exercised++;
    if (waitNs > boundNs)
      judge.violate(`"${name}" (nice ${nice}) waited ${formatNs(waitNs)}; the bound is ${formatNs(boundNs)}`);
  };
  return {
    woke: (task) => (sinceNs[task.id] = machine.nowNs),
    scheduled: (previous, next) => {
      if (previous?.isRunnable) sinceNs[previous.id] = machine.nowNs;
      if (next !== null) endWait(next);
    },
    finished: () => threads.forEach(endWait),
  };
}

export const starvationBoundHolds: Property = {
  name: 'starvation-bound',
  statement: "No task waits longer than the bound that is derived for the cut-rate and the scenario's envelope",
  assumptions: 'All tasks are SCHED_OTHER in one group, and only run and sleep',
  scenarios: starvationScenarios,
  watch: watchWaits,
};
