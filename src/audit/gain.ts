import type { Scenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { toUs } from '../../models/time.ts';
import type { Gain } from './result.ts';

/** Null if the task never woke after its start. A wake-up that is still waiting at the end counts. */
export function measureGain(scenario: Scenario, taskName: string): Gain | null {
  const simulation = new Simulation(scenario);
  const { machine } = simulation;
  const thread = simulation.threads.get(taskName);
  let [wokeAtNs, wakeUps, totalNs, longestNs] = [-1, 0, 0, 0];
  const endLatency = (): void => {
    if (wokeAtNs < 0) return;
    wakeUps++;
    totalNs += machine.nowNs - wokeAtNs;
    longestNs = Math.max(longestNs, machine.nowNs - wokeAtNs);
    wokeAtNs = -1;
  };
  simulation.run([
    {
      woke: (task) => task === thread && (wokeAtNs = machine.nowNs),
      scheduled: (_, next) => next === thread && endLatency(),
      finished: endLatency,
    },
  ]);
  if (wakeUps < 2) return null;
  return {
    task: taskName,
    meanLatencyUs: toUs(totalNs / wakeUps),
    maxLatencyUs: toUs(longestNs),
    contextSwitches: machine.contextSwitches,
  };
}
