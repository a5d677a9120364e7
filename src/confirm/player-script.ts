import { match, P } from 'ts-pattern';
import { InputError } from '../../models/input-error.ts';
import type { Scenario } from '../../models/scenario.ts';
import type { HackbenchSpec } from '../../models/workloads/hackbench.ts';
import {
  defineTask,
  instanceNames,
  type Phase,
  type Step,
  stepsOf,
  type TaskSpec,
} from '../../models/workloads/task-spec.ts';
import { counted, isOwnTimer, loopCount, numberer, type Player, POLICY_NUMBERS, rolesOf } from './cast.ts';
import { threadNamer } from './guest-scenario.ts';

const KEEP_NICE = 100;
const EVERY_MEMBER = -1;

/** A step's name in `kernel/guest/player/steps.c`, and up to four numbers. */
type Call = readonly [string, ...number[]];

function phaseLines(loop: number, calls: readonly Call[]): string[] {
  const lines = calls.map((call) => [...call, 0, 0, 0, 0].slice(0, 5).join(' '));
  return calls.length === 0 || loop === 0 ? [] : [[`${loopCount(loop)} ${calls.length}`, ...lines].join('\n')];
}

class ScriptWriter {
  private readonly refs: string[] = [];
  private readonly resource = numberer(this.refs);
  private readonly threadName = threadNamer();
  private readonly groups: readonly string[];

  constructor(private readonly scenario: Scenario) {
    this.groups = ['/', ...scenario.cgroups.keys()];
  }

  write(
    threadLimit: number,
    phasesOf = (task: TaskSpec): string[] => task.phases.flatMap((phase) => this.phases(phase)),
  ): string {
    const { tasks, priorityInheritance } = this.scenario;
    const threads = rolesOf(tasks).map(({ name, task }) => `${tasks.indexOf(task)} ${this.threadName(name)}`);
    const programs = tasks.map((task) => this.program(task, phasesOf(task)));
    const parties = this.refs.map((ref) => this.partiesOf(ref));
    const sections = [Number(priorityInheritance), ...[parties, this.groups, programs].flatMap(counted)];
    return `${[...sections, threadLimit, ...counted(threads)].join('\n')}\n`;
  }

  private partiesOf(ref: string): number {
    const mentions = (task: TaskSpec): number =>
      stepsOf(task).filter((step) => step.kind === 'barrier' && step.ref === ref).length;
    return this.scenario.tasks.reduce((sum, task) => sum + task.instances * mentions(task), 0);
  }

  private program({ name, policy, priority, group, delayNs, loop }: TaskSpec, phases: readonly string[]): string {
    const loops = phases.length === 0 ? 0 : loopCount(loop);
    const head = [this.threadName(name), POLICY_NUMBERS[policy], priority, this.groups.indexOf(group), delayNs, loops];
    return [[...head, phases.length].join(' '), ...phases].join('\n');
  }

  private phases({ loop, steps, scheduling, group }: Phase): string[] {
    const entry: Call[] = [];
    if (scheduling) entry.push(['adopt', POLICY_NUMBERS[scheduling.policy], scheduling.priority]);
    if (group) entry.push(['move', this.groups.indexOf(group)]);
    return [
      ...phaseLines(1, entry),
      ...phaseLines(
        loop,
        steps.flatMap((step) => this.calls(step)),
      ),
    ];
  }

  private calls(step: Step): Call[] {
    const on = (name: string, ...refs: string[]): Call => [name, ...refs.map(this.resource)];
    return match<Step, Call[]>(step)
      .with({ lengthNs: P.number }, ({ kind, lengthNs }) => [[kind, lengthNs]])
      .with({ kind: 'timer' }, ({ ref, periodNs, isAbsolute }) => [
        [...on(isOwnTimer(ref) ? 'own-timer' : 'shared-timer', ref), periodNs, Number(isAbsolute)],
      ])
      .with({ kind: 'yield' }, () => [['yield']])
      .with({ kind: 'wait' }, ({ ref, mutex }) => [on('wait', ref, mutex)])
      .with({ kind: 'sync' }, ({ ref, mutex }) => [on('signal', ref), on('wait', ref, mutex)])
      .with({ kind: 'suspend' }, ({ ref }) => [on('lock', ref), on('wait', ref, ref), on('unlock', ref)])
      .with({ kind: 'resume' }, ({ ref }) => [on('lock', ref), on('broad', ref), on('unlock', ref)])
      .with({ kind: 'fork' }, ({ task }) => [['fork', this.target(task)[0]]])
      .with({ kind: 'setscheduler' }, ({ task, policy, priority }) => [
        ['setscheduler', ...this.target(task), POLICY_NUMBERS[policy], priority ?? KEEP_NICE],
      ])
      .with({ ref: P.string }, ({ kind, ref }) => [on(kind, ref)])
      .otherwise(({ kind, place }) => {
        throw new InputError(`"${kind}" exists only in the model, so a real kernel cannot play it`, place);
      });
  }

  /** All the threads of a task, or else one instance. */
  private target(name: string): [program: number, member: number] {
    const { tasks } = this.scenario;
    const whole = tasks.findIndex((task) => task.name === name);
    if (whole >= 0) return [whole, EVERY_MEMBER];
    const owner = tasks.find((task) => instanceNames(task).includes(name)) as TaskSpec;
    return [tasks.indexOf(owner), instanceNames(owner).indexOf(name)];
  }
}

/** `threadLimit` counts forks too, since the player reserves all its memory beforehand. */
export function ownPlayer(scenario: Scenario, threadLimit: number): Player {
  const script = new ScriptWriter(scenario).write(threadLimit);
  return { program: 'player', file: 'script', script, roles: rolesOf(scenario.tasks) };
}

/** One thread that starts the real hackbench again each time that it ends. */
export function hackbenchLauncher(scenario: Scenario, { groups, nice }: HackbenchSpec): Player {
  const tasks = [defineTask('hackbench', [], { priority: nice })];
  const script = new ScriptWriter({ ...scenario, tasks }).write(1, () => phaseLines(1, [['hackbench', groups]]));
  return { program: 'player', file: 'launcher', script, roles: rolesOf(tasks) };
}
