import fc from 'fast-check';
import type { Timing } from '../../../models/hardware/profile.ts';
import { RunQueue } from '../../../models/run-queue.ts';
import { defineScenario, type Platform, type Scenario } from '../../../models/scenario.ts';
import { simulate } from '../../../models/simulation.ts';
import { Task } from '../../../models/task.ts';
import { formatNs, MS, SECOND } from '../../../models/time.ts';
import { tunablesOf } from '../../../models/tunables.ts';
import { ALARM_AS_RT, alarmTask } from '../../../models/workloads/alarm.ts';
import { attributesOf, defineTask, run, sleep } from '../../../models/workloads/task-spec.ts';
import { ALARM_DEADLINE_NS, rtAlarmLatency } from '../../rt-alarm-latency.ts';
import { watchRun } from '../../watch.ts';
import { defineLemma } from '../lemma.ts';
import { ANY_SETTINGS, anyQueue, anyRunning, anyWaiting, MOST_CHARGE_NS } from './states.ts';

export const alarmPreempts = defineLemma({
  name: 'alarm-preempts-at-once',
  statement: 'The wake-up of the alarm asks for a reschedule, and the reschedule picks it',
  scope: `any less urgent current, no throttling; ${ANY_SETTINGS}`,
  given(any, platform) {
    // Without a limit, no charge can throttle the class.
    const rq = new RunQueue({ ...platform, sysctl: { ...platform.sysctl, sched_rt_runtime_us: -1 } });
    const alarm = new Task(rq, 'alarm', attributesOf(ALARM_AS_RT));
    const policy = any.oneOf('current', CURRENT_POLICIES);
    if (policy === 'SCHED_FIFO') runRealTime(rq, any.oneOf('priority', LOWER_PRIORITIES));
    const queue = anyQueue(any, platform, rq);
    if (policy !== null) anyWaiting(any, queue, any.oneOf('waiting', { none: [], some: ['waiting'] }));
    if (policy === 'SCHED_FIFO') rq.clockNs = any.integer('deltaNs', 0, MOST_CHARGE_NS);
    else if (policy !== null) anyRunning(any, queue, policy);
    return { rq, alarm };
  },
  // Past this the queue moves its origin, in a loop over all its entities that changes no difference.
  assumes: ({ rq: { root } }) => Math.max(root.minVruntimeNs, root.curr?.vruntimeNs ?? 0) < 2 ** 49,
  holds({ rq, alarm }) {
    rq.wake(alarm);
    return rq.needResched && rq.schedule() === alarm;
  },
});

const CURRENT_POLICIES = {
  none: null,
  other: 'SCHED_OTHER',
  batch: 'SCHED_BATCH',
  idle: 'SCHED_IDLE',
  rt: 'SCHED_FIFO',
} as const;
const LOWER_PRIORITIES = Object.fromEntries(
  Array.from({ length: ALARM_AS_RT.priority - 1 }, (_, at) => [at + 1, at + 1]),
);

function runRealTime(rq: RunQueue, rtPriority: number): void {
  rq.wake(new Task(rq, 'running', { policy: 'SCHED_FIFO', nice: 0, rtPriority }));
  rq.current = rq.rt.pickNext();
  rq.needResched = false;
}

/** Each can fire once: its task cannot run, and so cannot sleep again, until the alarm has resumed. */
const MOST_OTHER_TIMERS = 50;

/** All that the machine can put between the alarm's time and its next step, but for interrupts. */
function longestDelaysNs(timing: Timing): Record<string, number> {
  return {
    timerLateNs: timing.timerResolutionNs,
    switchUnderWayNs: timing.contextSwitchNs,
    idleWakeNs: timing.idleWakeNs,
    nonPreemptibleNs: timing.maxNonPreemptibleNs,
    switchToAlarmNs: timing.contextSwitchNs,
    vmPauseNs: timing.vmPauseNs,
  };
}

interface Response {
  readonly platform: { readonly interruptNs: number; readonly tickNs: number; readonly rtPeriodNs: number };
  readonly delaysNs: readonly number[];
  readonly otherTimers: number;
  readonly ticks: number;
  readonly periodEnds: number;
}

/** The alarm's own timer is one more interrupt, and one may be under way when it is due. */
function responseNs({ platform, delaysNs, otherTimers, ticks, periodEnds }: Response): number {
  let sumNs = (2 + otherTimers + ticks + periodEnds) * platform.interruptNs;
  for (const delayNs of delaysNs) sumNs += delayNs;
  return sumNs;
}

/** No more periodic interrupts than can fall within the response itself. */
function interruptsFit(response: Response): boolean {
  const { platform, ticks, periodEnds } = response;
  const lengthNs = responseNs(response);
  return (
    (ticks - 1) * platform.tickNs <= lengthNs &&
    BigInt(periodEnds - 1) * BigInt(platform.rtPeriodNs) <= BigInt(lengthNs)
  );
}

function costsOf(platform: Platform): Response['platform'] {
  const { tickNs, rtPeriodNs } = tunablesOf(platform);
  return { tickNs, rtPeriodNs, interruptNs: platform.hardware.timing.interruptNs };
}

/** The longest response that the lemma's sum allows. */
export function longestResponseNs(platform: Platform, otherTimers = MOST_OTHER_TIMERS): number {
  const delaysNs = Object.values(longestDelaysNs(platform.hardware.timing));
  let response: Response = { platform: costsOf(platform), delaysNs, otherTimers, ticks: 1, periodEnds: 1 };
  for (;;) {
    const { ticks, periodEnds } = response;
    const longer = [
      { ticks: ticks + 1 },
      { periodEnds: periodEnds + 1 },
      { ticks: ticks + 1, periodEnds: periodEnds + 1 },
    ]
      .map((counts) => ({ ...response, ...counts }))
      .find(interruptsFit);
    if (longer === undefined) return responseNs(response);
    response = longer;
  }
}

/** The alarm beside a hog, and beside tasks whose timers fire with its own. */
function crowdedAlarm(platform: Platform, otherTimers: number, delayNs: number, hasHog: boolean): Scenario {
  const hog = defineTask('hog', [run(SECOND)], { instances: Number(hasHog) });
  const crowd = defineTask('crowd', [sleep(SECOND)], { instances: otherTimers, delayNs: delayNs + 100 * MS });
  const tasks = [{ ...alarmTask(ALARM_AS_RT), delayNs }, hog, crowd].filter(({ instances }) => instances > 0);
  return defineScenario({ ...platform, tasks, delays: 'longest', durationNs: SECOND });
}

function differsFromCode(platform: Platform): string | undefined {
  const loads = fc.tuple(fc.nat(MOST_OTHER_TIMERS), fc.nat(20 * MS), fc.boolean());
  for (const [otherTimers, delayNs, hasHog] of fc.sample(loads, { numRuns: 40, seed: 1 })) {
    const lateNs =
      simulate(crowdedAlarm(platform, otherTimers, delayNs, hasHog)).threads.get('alarm')?.maxLatencyNs ?? 0;
    const allowedNs = longestResponseNs(platform, otherTimers);
    if (lateNs > allowedNs)
      return `a simulated alarm was ${formatNs(lateNs)} late, where the sum allows ${formatNs(allowedNs)}`;
  }
  return undefined;
}

/** The one lemma that restates code, the machine's event loop, and so is bound to it by simulation. */
export const alarmResponseTime = defineLemma({
  name: 'alarm-response-time',
  statement: 'An alarm that preempts at once resumes within 10 ms',
  scope: `any delays within the profile, up to ${MOST_OTHER_TIMERS} other timers, no throttling`,
  given: (any, platform): Response => ({
    platform: costsOf(platform),
    delaysNs: Object.entries(longestDelaysNs(platform.hardware.timing)).map(([name, most]) =>
      any.integer(name, 0, most),
    ),
    otherTimers: any.integer('otherTimers', 0, MOST_OTHER_TIMERS),
    ticks: any.integer('ticks', 0, 2 ** 24),
    periodEnds: any.integer('periodEnds', 0, 2 ** 24),
  }),
  assumes: interruptsFit,
  holds: (response) => responseNs(response) <= ALARM_DEADLINE_NS,
  differsFromCode,
  scenarioOf: ({ otherTimers }, platform) =>
    [0, otherTimers, MOST_OTHER_TIMERS]
      .map((count) => crowdedAlarm(platform, count, 0, true))
      .find((scenario) => watchRun(scenario, [rtAlarmLatency]).violations.length > 0),
});
