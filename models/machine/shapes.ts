import { DEFAULT_SCENARIO } from '../scenario.ts';
import { Machine } from './machine.ts';
import { PeriodicTimer } from './script.ts';

/**
 * V8 lays a field out as a small integer until it first holds a larger number, which for a time is 2.1 s into a run, and
 * then throws away all the code that it has compiled. One spare object of each kind, with fractions for its times,
 * settles the layouts before any run. The spares must stay alive, or V8 forgets them.
 */
export function settleShapes(): object[] {
  const machine = new Machine(DEFAULT_SCENARIO);
  const { rq } = machine;
  const thread = machine.spawn('', { policy: 'SCHED_OTHER', nice: 0, rtPriority: 0 }, '/', 0);
  const spares = [machine, rq, rq.root, rq.rt.bandwidth, thread, thread.entity, new PeriodicTimer()];
  for (const spare of spares) {
    for (const key of Object.keys(spare)) if (key.endsWith('Ns')) Reflect.set(spare, key, 0.5);
  }
  return spares;
}
