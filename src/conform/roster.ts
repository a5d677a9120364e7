import { isRtPolicy, type Policy } from '../../models/policy.ts';
import type { Scenario } from '../../models/scenario.ts';
import { instanceNames, type Scheduling, stepsOf, type TaskSpec } from '../../models/workloads/task-spec.ts';
import { FIRST_FAIR_PRIO, prioOf, schedulingOfPrio, type ThreadRef } from '../trace/events.ts';
import { commOf } from '../trace/payloads.ts';
import type { StartState, StartTask } from './start.ts';

/** The kernel cuts a thread's name to this many bytes. */
const COMM_BYTES = 15;

const cut = (name: string): string => Buffer.from(name).subarray(0, COMM_BYTES).toString();

/** What the scenario and the start state say of the trace's threads. A trace shows neither policies nor groups. */
export class Roster {
  private readonly specs = new Map<string, TaskSpec>();
  private readonly started: ReadonlyMap<number, StartTask>;
  private readonly yielders: ReadonlySet<TaskSpec | undefined>;
  private readonly targets: ReadonlySet<TaskSpec | undefined>;
  private readonly changers: ReadonlySet<TaskSpec | undefined>;

  constructor(
    readonly scenario: Scenario,
    readonly start: StartState | undefined,
  ) {
    for (const spell of [cut, commOf]) {
      for (const spec of scenario.tasks)
        for (const name of [spec.name, ...instanceNames(spec)]) this.specs.set(spell(name), spec);
    }
    this.started = new Map(start?.tasks.map((task) => [task.pid, task]));
    const taking = (kind: string): Set<TaskSpec> =>
      new Set(scenario.tasks.filter((spec) => stepsOf(spec).some((step) => step.kind === kind)));
    this.yielders = taking('yield');
    this.changers = taking('setscheduler');
    const steps = scenario.tasks.flatMap(stepsOf);
    this.targets = new Set(steps.flatMap((step) => (step.kind === 'setscheduler' && this.specOf(step.task)) || []));
  }

  /** rt-app numbers its threads, and so does a fork. */
  specOf(comm: string): TaskSpec | undefined {
    return this.specs.get(comm) ?? this.specs.get(comm.replace(/(-\d*)+$/, ''));
  }

  atStart(pid: number): StartTask | undefined {
    return this.started.get(pid);
  }

  startPrio(pid: number): number | undefined {
    return this.started.get(pid)?.prio;
  }

  mayYield(comm: string): boolean {
    return this.yielders.has(this.specOf(comm));
  }

  /** Whether a yield can move this task's vruntime without a charge, as on 2.6.35. */
  mayJump({ comm, policy }: { readonly comm: string; readonly policy: Policy }): boolean {
    const { kernel, sysctl } = this.scenario;
    const isCompat = sysctl.sched_compat_yield === 1 || policy === 'SCHED_BATCH';
    return isCompat && 'sched_compat_yield' in kernel.sysctl && this.mayYield(comm);
  }

  /** Whether any task changes a policy, a priority or a group while the scenario runs. */
  get hasChanges(): boolean {
    const changesItself = ({ instances, phases }: TaskSpec): boolean =>
      instances === 0 || phases.some(({ group, scheduling }) => group ?? scheduling);
    return this.changers.size > 0 || this.scenario.tasks.some(changesItself);
  }

  mayChangeOthers({ comm }: ThreadRef): boolean {
    return this.changers.has(this.specOf(comm));
  }

  mayBeChanged({ comm }: ThreadRef): boolean {
    return this.targets.has(this.specOf(comm));
  }

  /** The first policy that the scenario can give this thread at this priority, or else the plain one. */
  schedulingFor({ comm, prio }: Omit<ThreadRef, 'pid'>): Scheduling {
    const plain = schedulingOfPrio(prio);
    const spec = this.specOf(comm);
    if (!spec) return plain;
    const calls = this.scenario.tasks.flatMap(stepsOf).flatMap((step) => {
      const isForIt = step.kind === 'setscheduler' && this.specOf(step.task) === spec;
      return isForIt ? { policy: step.policy, priority: step.priority ?? plain.priority } : [];
    });
    const fits = ({ policy, priority }: Scheduling): boolean =>
      isRtPolicy(policy) === prio < FIRST_FAIR_PRIO && prioOf(isRtPolicy(policy) ? priority : 0, priority) === prio;
    const options = [spec, ...spec.phases.flatMap(({ scheduling }) => scheduling ?? []), ...calls];
    return { policy: options.find(fits)?.policy ?? plain.policy, priority: plain.priority };
  }
}
