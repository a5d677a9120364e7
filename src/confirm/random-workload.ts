import { LINUX_6_1 } from '../../models/kernels/linux-6.1.ts';
import { MAX_NICE, MIN_NICE } from '../../models/policy.ts';
import { Random } from '../../models/random.ts';
import { defineScenario, type Scenario } from '../../models/scenario.ts';
import { MS, SECOND, US } from '../../models/time.ts';
import type { Sysctl } from '../../models/tunables.ts';
import {
  defineTask,
  type Phase,
  run,
  type Scheduling,
  sleep,
  type Step,
  type TaskSpec,
} from '../../models/workloads/task-spec.ts';

export const FEATURES = [
  'groups',
  'yields',
  'forks',
  'locks',
  'signals',
  'real-time',
  'policies',
  'changes',
  'tunables',
] as const;
export type Feature = (typeof FEATURES)[number];

export interface RandomWorkload {
  readonly seed: number;
  readonly scenario: Scenario;
  readonly features: readonly Feature[];
}

const GROUPS = ['/a', '/b', '/a/c'];
const CHILD = 'child';

/** Each workload has its own few features, since all at once would hide each other. */
class Generator {
  readonly features: readonly Feature[];
  private readonly names: readonly string[];

  constructor(private readonly random: Random) {
    this.features = FEATURES.filter(() => random.chance(0.35));
    this.names = Array.from({ length: random.integer(2, random.chance(0.2) ? 10 : 5) }, (_, index) => `t${index}`);
  }

  scenario(): Scenario {
    const { random } = this;
    const child = defineTask(CHILD, [this.work(), sleep(this.length(10)), this.work()], {
      ...this.standing(),
      instances: 0,
      loop: random.integer(1, 3),
    });
    return defineScenario({
      kernel: LINUX_6_1,
      cutRate: random.pick([1, 1, 2, 3, 4, 16, 32]),
      sysctl: this.has('tunables') ? this.sysctl() : {},
      durationNs: SECOND,
      cgroups: new Map(this.has('groups') ? GROUPS.map((path) => [path, random.magnitude(20, 8192)]) : []),
      priorityInheritance: this.has('locks') && random.chance(0.5),
      tasks: [...this.names.map((name) => this.task(name)), ...(this.has('forks') ? [child] : [])],
    });
  }

  private has(feature: Feature): boolean {
    return this.features.includes(feature);
  }

  private sometimes(feature: Feature, probability: number): boolean {
    return this.has(feature) && this.random.chance(probability);
  }

  private length(mostMs: number): number {
    return this.random.magnitude(300, (mostMs * MS) / US) * US;
  }

  private work(): Step {
    return run(this.length(30));
  }

  private sysctl(): Sysctl {
    const periodUs = this.random.pick([100_000, 250_000, 1_000_000]);
    return {
      sched_latency_ns: this.random.integer(2, 40) * MS,
      sched_min_granularity_ns: this.length(15),
      sched_wakeup_granularity_ns: this.length(5),
      sched_idle_min_granularity_ns: this.length(30),
      sched_child_runs_first: this.random.integer(0, 1),
      sched_rr_timeslice_ms: this.random.pick([20, 100]),
      sched_rt_period_us: periodUs,
      sched_rt_runtime_us: (periodUs * this.random.integer(30, 95)) / 100,
    };
  }

  private scheduling(): Scheduling {
    const { random } = this;
    if (this.sometimes('real-time', 0.3))
      return { policy: random.pick(['SCHED_FIFO', 'SCHED_RR']), priority: random.integer(1, 3) };
    const policy = this.sometimes('policies', 0.4)
      ? random.pick(['SCHED_BATCH', 'SCHED_IDLE'] as const)
      : 'SCHED_OTHER';
    return { policy, priority: random.chance(0.5) ? random.integer(-3, 3) : random.integer(MIN_NICE, MAX_NICE) };
  }

  private standing(): Scheduling & { readonly group: string } {
    return { ...this.scheduling(), group: this.sometimes('groups', 0.7) ? this.random.pick(GROUPS) : '/' };
  }

  private task(name: string): TaskSpec {
    const { random } = this;
    const phases = Array.from({ length: random.integer(1, 2) }, (_, index): Phase => {
      const steps = Array.from({ length: random.integer(1, 3) }, () => [this.work(), ...this.action()]).flat();
      const changes = this.sometimes('changes', 0.3) ? this.standing() : undefined;
      const scheduling = changes && { policy: changes.policy, priority: changes.priority };
      return { name: `phase${index}`, loop: random.integer(1, 4), steps, scheduling, group: changes?.group };
    });
    const delayNs = random.chance(0.3) ? 0 : this.length(300);
    return defineTask(name, [], {
      ...this.standing(),
      delayNs,
      phases,
      ...(random.chance(0.15) && { loop: random.integer(1, 5) }),
    });
  }

  private action(): Step[] {
    const { random } = this;
    if (this.sometimes('yields', 0.3)) return [{ kind: 'yield' }];
    // The sleep keeps the number of children within what a guest holds.
    if (this.sometimes('forks', 0.2)) return [{ kind: 'fork', task: CHILD }, sleep(20 * MS + this.length(60))];
    if (this.sometimes('locks', 0.5)) return this.criticalSection(random.integer(0, 1));
    if (this.sometimes('signals', 0.4))
      return [{ kind: random.pick(['suspend', 'resume', 'resume', 'sem_wait', 'sem_post', 'sem_post']), ref: 'event' }];
    if (this.sometimes('changes', 0.2))
      return [{ kind: 'setscheduler', task: random.pick(this.names), ...this.scheduling() }];
    if (random.chance(0.2)) return [{ kind: 'timer', ref: 'unique', periodNs: this.length(80), isAbsolute: false }];
    return random.chance(0.8) ? [sleep(this.length(60))] : [];
  }

  /** Mutexes are taken in the order of their numbers, so none deadlocks. */
  private criticalSection(number: number): Step[] {
    const ref = `m${number}`;
    const inner = this.random.chance(0.25) ? [number === 0 ? this.criticalSection(1) : [sleep(this.length(5))]] : [];
    return [{ kind: 'lock', ref }, this.work(), ...inner.flat(), { kind: 'unlock', ref }];
  }
}

/** A second of Linux 6.1. The same seed gives the same workload. */
export function randomWorkload(seed: number): RandomWorkload {
  const generator = new Generator(new Random(seed));
  return { seed, scenario: generator.scenario(), features: generator.features };
}
