import { InputError } from '../../models/input-error.ts';
import type { Scenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import type { Player } from './cast.ts';
import { guestScenario } from './guest-scenario.ts';
import { stagePlan, type TraceDetail, traceEvents } from './plan.ts';
import { hackbenchLauncher, ownPlayer } from './player-script.ts';
import { rtAppObstacle, rtAppPlayer } from './rt-app-script.ts';

export type PlayerChoice = 'auto' | 'rt-app' | 'own';

/** The guest's buffer holds about twice this, which leaves room for the kernel to differ from the model. */
const MAX_TRACE_LINES = 300_000;
/** What the guest's memory holds with ease. */
const MAX_THREADS = 2_000;
const MAX_HACKBENCH_GROUPS = 20;

/** One scenario, ready for the guest. */
export interface Job {
  /** As the guest plays it. */
  readonly scenario: Scenario;
  readonly player: 'rt-app' | 'own';
  readonly players: readonly Player[];
  readonly detail: TraceDetail;
  readonly expectedLines: number;
  readonly notes: readonly string[];
}

/** The model's forecast of what the run will ask of the guest. */
function forecast(scenario: Scenario): { readonly threads: number; readonly lines: Record<TraceDetail, number> } {
  const lines = { full: 0, switches: 0 };
  const add = (full: number, switches: number): void => {
    lines.full += full + Number(scenario.cgroups.size > 0);
    lines.switches += switches;
  };
  const { threads } = new Simulation(scenario).run([
    {
      ticked: () => add(2, 0),
      woke: () => add(4, 1),
      yielded: () => add(2, 0),
      changed: () => add(3, 1),
      periodEnded: () => add(1, 0),
      scheduled: (previous, next) => add(2, Number(previous !== next)),
    },
  ]);
  return { threads: threads.size, lines };
}

function checkSize({ hackbench }: Scenario, threads: number, lines: number): void {
  const excess = [
    [threads, MAX_THREADS, 'threads'],
    [hackbench?.groups ?? 0, MAX_HACKBENCH_GROUPS, 'hackbench groups'],
    [lines, MAX_TRACE_LINES, 'wake-ups and switches'],
  ] as const;
  for (const [count, limit, what] of excess) {
    if (count > limit)
      throw new InputError(
        `the run has ${count} ${what}, and the guest holds ${limit}. Make it smaller, or shorten it with --duration`,
      );
  }
}

/** The scenario's hardware should be the guest's, for a true forecast. */
export function prepareJob(original: Scenario, choice: PlayerChoice): Job {
  const scenario = guestScenario(original);
  const { threads, lines } = forecast(scenario);
  checkSize(scenario, threads, lines.switches);
  const detail = lines.full > MAX_TRACE_LINES ? 'switches' : 'full';

  const obstacle = choice === 'own' ? undefined : rtAppObstacle(scenario);
  if (obstacle && choice === 'rt-app') throw new InputError(`--player rt-app: rt-app 1.0 ${obstacle}`);
  const player = obstacle || choice === 'own' ? 'own' : 'rt-app';
  const players = [
    ...(threads === 0 ? [] : [player === 'own' ? ownPlayer(scenario, 2 * threads + 16) : rtAppPlayer(scenario)]),
    ...(scenario.hackbench?.groups ? [hackbenchLauncher(scenario, scenario.hackbench)] : []),
  ];
  const notes = [
    ...(obstacle ? [`schedspec's own player plays it, since rt-app 1.0 ${obstacle}`] : []),
    ...(detail === 'full'
      ? []
      : ['it has too many events for a full trace, so only its figures are compared, not each decision']),
  ];
  return { scenario, player, players, detail, expectedLines: lines[detail], notes };
}

/** The files of the job's folder in the guest, by name. */
export function jobFiles({ scenario, players, detail }: Job): [string, string][] {
  return [
    ['plan', stagePlan(scenario, players)],
    ['events', `${traceEvents(scenario, detail).join('\n')}\n`],
    ...players.map(({ file, script }): [string, string] => [file, script]),
  ];
}
