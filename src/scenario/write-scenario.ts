import { match, P } from 'ts-pattern';
import { isBuiltIn } from '../../models/kernels/index.ts';
import { DEFAULT_SCENARIO, type Scenario } from '../../models/scenario.ts';
import { SECOND, US } from '../../models/time.ts';
import { FOREVER, type Phase, type Step, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { hardwareToJson } from './hardware-file.ts';
import { callToJson, rtApiToJson } from './rt-api-json.ts';

/** A scenario as its file holds it: an rt-app workload, with our settings under "schedspec". */
export interface ScenarioJson {
  readonly schedspec?: Readonly<Record<string, unknown>>;
  readonly tasks?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  readonly global?: Readonly<Record<string, unknown>>;
}

type Entry = readonly [key: string, value: unknown];

/** An entry, unless it only says what the reader would assume. */
const unless = (key: string, value: unknown, assumed?: unknown): Entry[] => (value === assumed ? [] : [[key, value]]);
const loopToJson = (loop: number): number => (loop === FOREVER ? -1 : loop);

/** Strict JSON that carries all its settings, so that `run` on it alone gives the same figures. */
export function scenarioToJson(scenario: Scenario): ScenarioJson {
  const { kernel, cutRate, hz, sysctl, cgroups, durationNs } = scenario;
  const shares = [...cgroups].map(([path, value]) => [path, { 'cpu.shares': value }]);
  const settings = [
    ...unless('patch', isBuiltIn(kernel) ? undefined : kernel.name),
    ...unless('sysctl', Object.keys(sysctl).length > 0 ? sysctl : undefined),
    ...unless('cgroups', shares.length > 0 ? Object.fromEntries(shares) : undefined),
    ...unless('hackbench', scenario.hackbench, null),
    ...unless('rtApi', scenario.rtApi && rtApiToJson(scenario.rtApi), null),
    ...unless('minVruntimeNs', scenario.minVruntimeNs, 0),
    ...unless('rtPeriodPhaseUs', scenario.rtPeriodPhaseNs / US, 0),
    ...unless('delays', scenario.delays, DEFAULT_SCENARIO.delays),
    ...unless('seed', scenario.seed, DEFAULT_SCENARIO.seed),
    // rt-app takes only whole seconds.
    ...unless('durationUs', durationNs % SECOND === 0 ? undefined : durationNs / US),
  ];
  return {
    schedspec: {
      kernel: kernel.base,
      cutRate,
      hz,
      hardware: hardwareToJson(scenario.hardware),
      ...Object.fromEntries(settings),
    },
    tasks: Object.fromEntries(scenario.tasks.map((task) => [task.name, taskToJson(task)])),
    global: { duration: Math.ceil(durationNs / SECOND), ...(scenario.priorityInheritance && { pi_enabled: true }) },
  };
}

function taskToJson(task: TaskSpec): Record<string, unknown> {
  const [first] = task.phases;
  const isPlain = task.phases.length === 1 && first?.loop === 1 && !first.scheduling && !first.group;
  const phases = task.phases.map((phase): Entry => [
    /^\d*$/.test(phase.name) ? `phase${phase.name}` : phase.name,
    phaseToJson(phase),
  ]);
  return Object.fromEntries([
    ...unless('instance', task.instances, 1),
    ...unless('policy', task.policy, 'SCHED_OTHER'),
    ...unless('priority', task.priority, 0),
    ...unless('taskgroup', task.group, '/'),
    ...unless('java', task.isJava, false),
    ...unless('delay', task.delayNs / US, 0),
    ...unless('loop', loopToJson(task.loop), -1),
    ...(isPlain ? numbered(first.steps.map(stepToJson)) : unless('phases', Object.fromEntries(numbered(phases)))),
  ]);
}

function phaseToJson({ loop, scheduling, group, steps }: Phase): Record<string, unknown> {
  return Object.fromEntries([
    ...unless('loop', loopToJson(loop), 1),
    ...unless('policy', scheduling?.policy),
    ...unless('priority', scheduling?.priority),
    ...unless('taskgroup', group),
    ...numbered(steps.map(stepToJson)),
  ]);
}

/** Strict JSON has no repeated keys, so the second `run` is `run2`, which rt-app reads the same way. */
function numbered(entries: readonly Entry[]): Entry[] {
  const counts = new Map<string, number>();
  return entries.map(([key, value]) => {
    let unique = key;
    while (counts.has(unique)) unique = `${key}${counts.set(key, (counts.get(key) as number) + 1).get(key)}`;
    counts.set(unique, 1);
    return [unique, value];
  });
}

function stepToJson(step: Step): Entry {
  const value = match(step)
    .with({ lengthNs: P.number }, ({ lengthNs }) => lengthNs / US)
    .with({ kind: 'timer' }, ({ ref, periodNs, isAbsolute }) => ({
      ref,
      period: periodNs / US,
      ...(isAbsolute && { mode: 'absolute' }),
    }))
    .with({ kind: 'yield' }, () => '')
    .with({ mutex: P.string }, ({ ref, mutex }) => ({ ref, mutex }))
    .with({ kind: 'fork' }, ({ task }) => task)
    .with({ kind: 'setscheduler' }, ({ task, policy, priority }) => ({
      task,
      policy,
      ...(priority !== undefined && { priority }),
    }))
    .with({ kind: 'rtapi' }, callToJson)
    .with({ kind: 'sound' }, ({ blockNs, buffers }) => ({ block: blockNs / US, buffers }))
    .with({ ref: P.string }, ({ ref }) => ref)
    .exhaustive();
  return [step.kind, value];
}
