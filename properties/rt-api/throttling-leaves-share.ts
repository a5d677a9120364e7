import type { Observer } from '../../models/observer.ts';
import type { Simulation } from '../../models/simulation.ts';
import { formatNs } from '../../models/time.ts';
import type { Judge, Property } from '../property.ts';
import { greedyScenarios } from './periodic-apps.ts';

/** A leaky bucket: real-time work fills it, and it drains at the class's share. It knows nothing of periods. */
function watchShare({ machine, workload }: Simulation, judge: Judge): Observer | null {
  const { rq, timing } = machine;
  const { rtRuntimeNs, rtPeriodNs, tickNs } = rq.tunables;
  if (workload.rtApi === null || rtRuntimeNs === Infinity) return null;
  const share = rtRuntimeNs / rtPeriodNs;
  // One period's runtime can follow another's at once.
  const burstNs = 2 * rtRuntimeNs * (1 - share);
  const overrunNs = tickNs + timing.clockResolutionNs + timing.interruptNs * (machine.threads.length + 2);
  let [levelNs, clockNs, sinceNs, joins] = [0, 0, 0, 0];
  let wasRealTime = false;
  return {
    changing: (task) => (wasRealTime = task.rtPriority > 0),
    // A running task that joins the class is not stopped before its next charge.
    changed: (task) => task === rq.current && !wasRealTime && task.rtPriority > 0 && joins++,
    throttled: (isThrottled) => isThrottled && rq.fair.taskCount > 0 && judge.exercised++,
    elapsed: (running) => {
      const lengthNs = rq.clockNs - clockNs;
      clockNs = rq.clockNs;
      const isRealTime = running !== null && (rq.kernel.chargesInheritedRt ? running.priority : running.rtPriority) > 0;
      levelNs += lengthNs * ((isRealTime ? 1 : 0) - share);
      if (levelNs <= 0) [levelNs, sinceNs, joins] = [0, clockNs, 0];
      if (levelNs <= burstNs + (1 + joins) * overrunNs) return;
      const [spanNs, percent] = [clockNs - sinceNs, Number((100 * share).toFixed(1))];
      judge.violate(
        `real-time tasks ran ${formatNs(levelNs + share * spanNs)} of ${formatNs(spanNs)}; their share is ${percent} %`,
      );
    },
  };
}

export const throttlingLeavesShare: Property = {
  name: 'throttling-leaves-share',
  statement:
    'Over any stretch of time the real-time class takes no more than its share, so the fair class has the rest',
  assumptions:
    'It may be ahead by two runtimes back to back and by an overrun of a tick. On 2.6.35 time on an inherited priority is not counted',
  scenarios: greedyScenarios,
  watch: watchShare,
};
