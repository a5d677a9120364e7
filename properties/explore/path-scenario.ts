import { defineScenario, type Scenario } from '../../models/scenario.ts';
import { US } from '../../models/time.ts';
import { defineTask, run, sleep, type Step } from '../../models/workloads/task-spec.ts';
import { PROPERTIES } from '../index.ts';
import { watchRun } from '../watch.ts';
import type { Scope } from './scopes.ts';
import { type Move, World } from './world.ts';

export function describePath(scope: Scope, path: readonly Move[]): string[] {
  const world = new World(scope);
  return path.map((move, index) => {
    const words = world.describe(move);
    // The last move may be the one that throws.
    if (index + 1 < path.length) world.apply(move);
    return words;
  });
}

/**
 * A path as programs, if the simulator then breaks the same property. It orders the events of one instant in its own way,
 * so a second try sets the moves a microsecond apart.
 */
export function scenarioOfPath(scope: Scope, path: readonly Move[], property: string): Scenario | undefined {
  const watchers = PROPERTIES.filter(({ name }) => name === property);
  return [0, US]
    .map((gapNs) => programsOf(scope, path, gapNs))
    .find((scenario) => watchRun(scenario, watchers).violations.length > 0);
}

class Program {
  readonly steps: Step[] = [];
  delayNs: number | undefined;
  blockedAtNs = 0;

  work(lengthNs: number): void {
    const last = this.steps.at(-1);
    if (last?.kind === 'run') this.steps.splice(-1, 1, run(last.lengthNs + lengthNs));
    else if (lengthNs > 0) this.steps.push(run(lengthNs));
  }

  wake(nowNs: number): void {
    if (this.delayNs === undefined) this.delayNs = nowNs;
    else this.steps.push(sleep(nowNs - this.blockedAtNs));
  }
}

function programsOf(scope: Scope, path: readonly Move[], gapNs: number): Scenario {
  const world = new World(scope);
  const programs = scope.tasks.map(() => new Program());
  let nowNs = 0;
  for (const move of path) {
    const running = programs[world.tasks.findIndex((task) => task === world.rq.current)];
    const lengthNs =
      move.kind === 'wait' ? world.rq.clockNs + world.stepNs - nowNs : move.kind === 'reschedule' ? 0 : gapNs;
    running?.work(lengthNs);
    nowNs += lengthNs;
    if (move.kind === 'wake') programs[move.task]?.wake(nowNs);
    else if (move.kind === 'block') (running as Program).blockedAtNs = nowNs;
    else running?.steps.push(...stepsOf(scope, move));
    world.apply(move);
  }
  const durationNs = nowNs + US;
  const tasks = scope.tasks.map(({ name, policy, priority }, index) => {
    const { steps, delayNs = 2 * durationNs } = programs[index] as Program;
    const rest = world.tasks[index]?.isRunnable ? run(durationNs) : sleep(2 * durationNs);
    return defineTask(name, [...steps, rest], { policy, priority, delayNs, loop: 1 });
  });
  return defineScenario({ ...scope.platform, tasks, durationNs });
}

function stepsOf(scope: Scope, move: Move): Step[] {
  const target = 'task' in move ? scope.tasks[move.task] : undefined;
  if (target === undefined) return move.kind === 'yield' ? [{ kind: 'yield' }] : [];
  const change = { kind: 'setscheduler', task: target.name } as const;
  return [
    move.kind === 'promote'
      ? { ...change, policy: 'SCHED_FIFO', priority: target.promotedTo }
      : { ...change, policy: 'SCHED_OTHER' },
  ];
}
