import type { Observer } from '../../models/observer.ts';
import { type CallRecord, type Claim, DEFAULT_RT_API, type RtApiSpec, UNKNOWN_APP } from '../../models/rt-api/calls.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';
import { instanceNames } from '../../models/workloads/task-spec.ts';
import type { Judge, Property } from '../property.ts';

/** What should be true of one live thread, going by the calls that succeeded. */
export interface Account {
  readonly task: Task;
  readonly isSystem: boolean;
  readonly maxPriority: number;
  isApproved: boolean;
  claim: Claim | undefined;
  services: Task[];
  /** Its scheduling as last set by anyone but the API. */
  own: Pick<Task, 'policy' | 'rtPriority'>;
}

export function describe({ policy, rtPriority }: Account['own']): string {
  return rtPriority > 0 ? `${policy} ${rtPriority}` : policy;
}

/** The reference model of the API: plain lists that follow its calls, and share no logic with it. */
export class Books {
  readonly accounts = new Map<Task, Account>();
  private readonly spec: RtApiSpec;

  constructor(private readonly simulation: Simulation) {
    const { scenario, threads } = simulation;
    this.spec = scenario.rtApi ?? DEFAULT_RT_API;
    for (const task of scenario.tasks) {
      for (const name of instanceNames(task)) this.open(threads.get(name) as Task, task.name);
    }
  }

  open(task: Task, taskName: string): void {
    const { apps, systemThreads } = this.spec;
    const { approval, maxPriority, dependsOn } = apps.get(task.name) ?? apps.get(taskName) ?? UNKNOWN_APP;
    this.accounts.set(task, {
      task,
      isSystem: systemThreads.some((name) => name === task.name || name === taskName),
      maxPriority,
      isApproved: approval === 'manifest',
      claim: undefined,
      services: dependsOn.flatMap((name) => this.simulation.workload.threadsNamed(name)),
      own: { policy: task.policy, rtPriority: task.rtPriority },
    });
  }

  enter({ caller, operation, targets, status }: CallRecord): void {
    const account = this.accounts.get(caller);
    if (status !== 'ok' || account === undefined) return;
    const { call } = operation;
    const approve = (task: Task, isApproved: boolean): void => {
      Object.assign(this.accounts.get(task) ?? {}, isApproved ? { isApproved } : { isApproved, claim: undefined });
    };
    if (operation.call === 'request') account.claim = operation;
    if (call === 'release') account.claim = undefined;
    if (call === 'depend') account.services.push(...targets);
    if (call === 'undepend')
      account.services = account.services.filter((each) => !targets.some((gone) => gone === each));
    if (call === 'user-grants' || call === 'user-refuses') approve(caller, call === 'user-grants');
    if ((call === 'grant' || call === 'revoke') && account.isSystem)
      for (const app of targets) approve(app, call === 'grant');
    if (call === 'die') this.accounts.delete(caller);
  }

  /** For each thread, the highest priority that comes to it from the claims that count. It is passed on until it settles. */
  entitlements(counts: (account: Account) => boolean = () => true): Map<Task, number> {
    const accounts = [...this.accounts.values()];
    const levels = new Map(accounts.map((each) => [each.task, counts(each) ? (each.claim?.priority ?? 0) : 0]));
    for (let isSettled = false; !isSettled;) {
      isSettled = true;
      for (const { task, services } of accounts) {
        const level = levels.get(task) as number;
        for (const service of services.filter((each) => (levels.get(each) ?? Infinity) < level)) {
          levels.set(service, level);
          isSettled = false;
        }
      }
    }
    return levels;
  }
}

export interface Checks {
  /** After each call, and after each change of scheduling that passes the API by. */
  readonly settled: (record?: CallRecord) => void;
  readonly forked?: (parent: Account, child: Task) => void;
}

/** A watcher that keeps the books, for a scenario that calls the API. */
export function withBooks(checksOf: (books: Books, judge: Judge) => Checks): Property['watch'] {
  return (simulation, judge): Observer | null => {
    if (simulation.workload.rtApi === null) return null;
    const books = new Books(simulation);
    const checks = checksOf(books, judge);
    let isInCall = false;
    let before = '';
    return {
      calling: () => (isInCall = true),
      called: (record) => {
        isInCall = false;
        books.enter(record);
        checks.settled(record);
      },
      changing: (task) => (before = describe(task)),
      changed: (task) => {
        const account = books.accounts.get(task);
        if (isInCall || account === undefined || describe(task) === before) return;
        account.own = { policy: task.policy, rtPriority: task.rtPriority };
        checks.settled();
      },
      forked: (parent, child) => {
        const account = books.accounts.get(parent);
        if (account === undefined) return;
        checks.forked?.(account, child);
        books.open(child, child.name.replace(/-\d+$/, ''));
      },
    };
  };
}
