import type { Scenario } from '../../models/scenario.ts';
import { US } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';
import { defineTask, run, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { schedulingOfPrio } from '../trace/events.ts';
import type { Slice, Wait } from '../trace/timeline.ts';

/** A wake-up this soon after a tick is the tick's own work. */
const TICK_HANDLER_NS = 100 * US;

/**
 * The kernel's own threads, such as RCU's after an exit, as tasks that wake when they did. Each runs for microseconds,
 * but the pick that follows it can end another task's turn.
 */
export function bystanderTasks(scenario: Scenario, slices: readonly Slice[], zeroNs: number): TaskSpec[] {
  const { tickNs } = tunablesOf(scenario);
  const wakeTimeNs = (wait: Wait): number => {
    const timeNs = wait.startNs - zeroNs;
    const sinceTickNs = (timeNs + tickNs - (scenario.hardware.timing.tickPhaseNs % tickNs)) % tickNs;
    return Math.max(0, sinceTickNs < TICK_HANDLER_NS ? timeNs - sinceTickNs : timeNs);
  };
  const bursts = slices.flatMap(({ thread, wait, startNs, endNs }) =>
    wait?.cause === 'wakeup' ? [{ thread, wokeNs: wakeTimeNs(wait), lengthNs: endNs - startNs }] : [],
  );
  return [...new Set(bursts.map(({ thread }) => thread))].map((thread) => {
    const own = bursts.filter((burst) => burst.thread === thread);
    const steps = own.flatMap(({ wokeNs, lengthNs }, index): Step[] => [
      { kind: 'timer', ref: 'unique', periodNs: wokeNs - (own[index - 1]?.wokeNs ?? wokeNs), isAbsolute: true },
      run(lengthNs),
    ]);
    const parts = { ...schedulingOfPrio(thread.prio), delayNs: own[0]?.wokeNs ?? 0, loop: 1 };
    return defineTask(`[${thread.comm} ${thread.pid}]`, steps, parts);
  });
}
