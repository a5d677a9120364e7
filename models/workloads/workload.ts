import { moveToGroup } from '../change-task.ts';
import { InputError, type Place } from '../input-error.ts';
import { Cursor } from '../machine/cursor.ts';
import { MAX_TASKS } from '../machine/limits.ts';
import type { Machine } from '../machine/machine.ts';
import { type Op, OpTable, type PhaseOfOps, type Script } from '../machine/script.ts';
import { Mutex } from '../machine/sync.ts';
import { applyScheduling } from '../machine/system-calls.ts';
import type { Routine, Thread } from '../machine/thread.ts';
import { DEFAULT_RT_API } from '../rt-api/calls.ts';
import { Framework } from '../rt-api/framework.ts';
import { actionOf, afterSyscall } from './actions.ts';
import { Hackbench } from './hackbench.ts';
import { byName, createResources, type Resources } from './resources.ts';
import { SoundBuffer } from './sound-buffer.ts';
import {
  attributesOf,
  instanceNames,
  type Phase,
  type Scheduling,
  type Step,
  stepsOf,
  type TaskSpec,
} from './task-spec.ts';

/** A scenario's tasks, loaded onto a machine. */
export class Workload {
  /** By name, in order of birth, those that have exited included. Hackbench's are not among them. */
  readonly threads = new Map<string, Thread>();
  readonly resources: Resources;
  readonly hackbench: Hackbench | null;
  /** Null unless some task calls it. */
  readonly rtApi: Framework | null;
  readonly sound: SoundBuffer;
  private readonly specs: Map<string, TaskSpec>;
  private readonly cgroupMutex = new Mutex('cgroup_mutex', false);
  private readonly membersOf = byName((): Thread[] => []);
  private readonly ops = new OpTable();
  private readonly scriptOf = byName((name) => this.compile(this.specs.get(name) as TaskSpec));

  constructor(readonly machine: Machine) {
    const { tasks, hackbench, rtApi } = machine.scenario;
    this.specs = new Map(tasks.map((spec) => [spec.name, spec]));
    this.resources = createResources(machine.scenario);
    this.sound = new SoundBuffer(machine);
    const callsApi = tasks.some((task) => stepsOf(task).some(({ kind }) => kind === 'rtapi'));
    this.rtApi = callsApi ? new Framework(machine, rtApi ?? DEFAULT_RT_API, (name) => this.threadsNamed(name)) : null;
    for (const spec of tasks) {
      for (const name of instanceNames(spec)) {
        this.enrol(machine.spawn(name, attributesOf(spec), spec.group, spec.delayNs), spec, spec.delayNs);
      }
    }
    if (this.rtApi !== null) for (const thread of this.threads.values()) this.rtApi.install(thread);
    this.hackbench = hackbench !== null && hackbench.groups > 0 ? new Hackbench(machine, hackbench) : null;
  }

  /** One instance by its own name, or else all the instances and forks of a task. */
  threadsNamed(name: string): readonly Thread[] {
    const instance = this.specs.has(name) ? undefined : this.threads.get(name);
    return instance === undefined ? [...this.membersOf(name)] : [instance];
  }

  /** The child starts with its parent's attributes, and sets its own once it runs. */
  *fork(name: string, place?: Place): Routine {
    const { machine } = this;
    const spec = this.specs.get(name) as TaskSpec;
    yield machine.timing.forkNs;
    if (this.threads.size >= MAX_TASKS) throw new InputError(`forks pass the limit of ${MAX_TASKS} tasks`, place);
    let index = this.membersOf(name).length;
    while (this.threads.has(`${name}-${index}`)) index++;
    const child = machine.fork(`${name}-${index}`);
    this.threads.set(child.name, child);
    yield* machine.wakeNew(child);
    this.enrol(child, spec, Math.max(machine.nowNs, spec.delayNs));
    this.rtApi?.install(child);
    child.routine = this.startForked(child, spec);
  }

  private enrol(thread: Thread, spec: TaskSpec, startNs: number): void {
    thread.cursor = new Cursor(this.scriptOf(spec.name), startNs);
    thread.isJava = spec.isJava;
    this.threads.set(thread.name, thread);
    this.membersOf(spec.name).push(thread);
    this.rtApi?.enrol(thread, spec.name);
  }

  private *startForked(child: Thread, spec: TaskSpec): Routine {
    if (spec.delayNs > this.machine.nowNs) {
      child.dueNs = spec.delayNs;
      this.machine.sleepUntilDue(child);
      yield 0;
    }
    yield* this.adopt(child, spec, spec.group);
  }

  private *adopt(thread: Thread, scheduling: Scheduling | undefined, group: string | undefined): Routine {
    const { machine } = this;
    if (scheduling !== undefined && differs(thread, scheduling)) {
      yield* applyScheduling(machine, thread, scheduling.policy, scheduling.priority);
    }
    if (group !== undefined && group !== thread.entity.queue.path) {
      yield* this.cgroupMutex.lock(machine, thread);
      yield* afterSyscall(machine, () => moveToGroup(machine.rq, thread, machine.group(group)));
      // 6.1 reschedules here, so a thread that starves in its new group holds up every other move.
      yield 0;
      yield* this.cgroupMutex.unlock(machine, thread);
    }
  }

  private compile(spec: TaskSpec): Script {
    const timerRefs: string[] = [];
    const slotOf = byName((ref) => timerRefs.push(ref) - 1);
    const compileStep = (step: Step): Op => {
      if (step.kind === 'run' || step.kind === 'sleep') return { kind: step.kind, lengthNs: step.lengthNs };
      if (step.kind !== 'timer') return { kind: 'action', action: actionOf(step, this) };
      return {
        kind: step.isAbsolute ? 'absolute-timer' : 'timer',
        lengthNs: step.periodNs,
        timerSlot: slotOf(step.ref),
      };
    };
    const compilePhase = ({ loop, steps, scheduling, group }: Phase): PhaseOfOps[] => {
      const body = { loop, ops: steps.map(compileStep) };
      if (scheduling === undefined && group === undefined) return [body];
      return [{ loop: 1, ops: [{ kind: 'action', action: (self) => this.adopt(self, scheduling, group) }] }, body];
    };
    const phases = spec.phases.flatMap(compilePhase);
    const timers = timerRefs.map((ref) => (ref.startsWith('unique') ? null : this.resources.timer(ref)));
    return this.ops.addScript(spec.loop, phases, timers);
  }
}

function differs(thread: Thread, scheduling: Scheduling): boolean {
  const { policy, nice, rtPriority } = attributesOf(scheduling);
  return thread.policy !== policy || thread.rtPriority !== rtPriority || (rtPriority === 0 && thread.nice !== nice);
}
