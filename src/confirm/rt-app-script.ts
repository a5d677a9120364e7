import { match, P } from 'ts-pattern';
import type { Scenario } from '../../models/scenario.ts';
import { US } from '../../models/time.ts';
import { FOREVER, type Phase, sleep, type Step, stepsOf, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { isOwnTimer, loopCount, numberer, playedPhases, type Player, type Role, rolesOf } from './cast.ts';
import { threadNamer } from './guest-scenario.ts';

const EVENTS = 'run runtime sleep timer yield lock unlock wait signal broad sync suspend resume'.split(' ');
const MAX_INT = 2 ** 31 - 1;
/** Each of rt-app's threads keeps a log file open. */
const MAX_THREADS = 500;
const MAX_UNROLLED_STEPS = 10_000;
/** Its loop of work takes about a microsecond, and its book-keeping for a step several. */
const SHORTEST_RUN_NS = 50 * US;

/** When a thread ends, rt-app moves it to the fair class and writes its log. Here it sleeps for good instead. */
const REST: Phase = { name: 'rest', loop: FOREVER, steps: [sleep(MAX_INT * US)] };

function stepObstacle(step: Step): string | undefined {
  const lengthNs = 'lengthNs' in step ? step.lengthNs : 'periodNs' in step ? step.periodNs : 0;
  if (lengthNs % US !== 0 || lengthNs > MAX_INT * US) return 'takes only whole microseconds, up to 35 minutes';
  if (step.kind.startsWith('run') && lengthNs > 0 && lengthNs < SHORTEST_RUN_NS)
    return 'cannot time a run shorter than 50 us';
  if (step.kind === 'barrier') return 'lets a thread pass a barrier again before the others have left it';
  return EVENTS.includes(step.kind) ? undefined : `has no "${step.kind}"`;
}

function taskObstacle(task: TaskSpec): string | undefined {
  if (task.phases.some(({ scheduling, group }) => scheduling ?? group))
    return 'cannot change policy or group in a phase';
  const isTooLong = task.loop !== FOREVER && task.loop * stepsOf(task).length > MAX_UNROLLED_STEPS;
  if (isTooLong || task.phases.some(({ loop }) => loop !== FOREVER && loop > MAX_INT))
    return 'cannot count so many loops';
  return stepsOf(task).map(stepObstacle).find(Boolean);
}

/** Why Debian's rt-app cannot play the scenario, to follow "rt-app 1.0". */
export function rtAppObstacle({ tasks }: Scenario): string | undefined {
  const timers = tasks.flatMap(stepsOf).filter((step) => step.kind === 'timer');
  const absolute = new Set(timers.filter(({ isAbsolute }) => isAbsolute).map(({ ref }) => ref));
  if (timers.some(({ ref, isAbsolute }) => !isAbsolute && absolute.has(ref))) return 'gives each timer one mode';
  if (rolesOf(tasks).length > MAX_THREADS) return `cannot start more than ${MAX_THREADS} threads here`;
  return tasks.map(taskObstacle).find(Boolean);
}

function stepToJson(step: Step, resource: (ref: string) => string, timer: (ref: string) => string): unknown {
  return match(step)
    .with({ lengthNs: P.number }, ({ lengthNs }) => lengthNs / US)
    .with({ kind: 'timer' }, ({ ref, periodNs, isAbsolute }) => ({
      ref: timer(ref),
      period: periodNs / US,
      mode: isAbsolute ? 'absolute' : 'relative',
    }))
    .with({ mutex: P.string }, ({ ref, mutex }) => ({ ref: resource(ref), mutex: resource(mutex) }))
    .with({ ref: P.string }, ({ ref }) => resource(ref))
    .otherwise(() => '');
}

/** The stage sets the policy, the group and the real delay. Until then the thread must be asleep. */
function threadToJson({ task }: Role, index: number, resource: (ref: string) => string): unknown {
  const timer = (ref: string): string => (isOwnTimer(ref) ? `${resource(ref)}-${index}` : resource(ref));
  const played = playedPhases(task);
  const isEndless = task.loop === FOREVER && played.length > 0;
  const phases = isEndless
    ? played
    : [...Array.from({ length: played.length && task.loop }, () => played).flat(), REST];
  const phaseToJson = ({ loop, steps }: Phase): unknown => ({
    loop: loopCount(loop),
    ...Object.fromEntries(steps.map((step, at) => [`${step.kind}${at}`, stepToJson(step, resource, timer)])),
  });
  return { delay: MAX_INT, phases: Object.fromEntries(phases.map((phase, at) => [`phase${at}`, phaseToJson(phase)])) };
}

export function rtAppPlayer({ tasks, priorityInheritance }: Scenario): Player {
  const roles = rolesOf(tasks);
  const [threadName, numberOf] = [threadNamer(), numberer()];
  const resource = (ref: string): string => `r${numberOf(ref)}`;
  // Not an object, which would put names that are numbers first.
  const threads = roles.map(
    (role, index) => `"${threadName(role.name)}": ${JSON.stringify(threadToJson(role, index, resource))}`,
  );
  // The guest's init fills in the calibration. In 1.0, a "log_size" of "disable" turns the log on.
  const global = {
    calibration: '@LOOP_NS@',
    log_size: 0,
    logdir: '.',
    lock_pages: false,
    pi_enabled: priorityInheritance,
  };
  const script = `{"tasks": {\n${threads.join(',\n')}\n}, "global": ${JSON.stringify(global)}}\n`;
  return { program: 'rt-app', file: 'rt-app.json', script, roles };
}
