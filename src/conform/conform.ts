import { z } from 'zod';
import type { Scenario } from '../../models/scenario.ts';
import { objectOf } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { IDLE_PID } from '../trace/events.ts';
import { inferChanges } from './infer-changes.ts';
import { inferForks } from './infer-forks.ts';
import { type LoadedSteps, loadSteps } from './load-steps.ts';
import { replay } from './replay.ts';
import { Roster } from './roster.ts';
import { Stage, type TraceStyle } from './stage.ts';
import { loadStart, type StartState } from './start.ts';
import { isMarked, sightings, type Step } from './steps.ts';
import { type CheckKind, type Counts, type Divergence, Tally } from './tally.ts';

export interface ConformOptions extends PlatformOptions {
  /** The state just before the trace, or the path of a file that holds it. Without it, state is learned on the way. */
  readonly start?: string | StartState;
}

export interface Conformance extends Readonly<Counts> {
  /** `undetermined` if the trace decides no check at all, or if a thread that it never shows could explain every divergence. */
  readonly verdict: 'agrees' | 'diverged' | 'undetermined';
  readonly byCheck: Readonly<Record<CheckKind, Readonly<Counts>>>;
  readonly firstDivergence: Divergence | null;
  readonly warnings: readonly string[];
}

const conformSchema = objectOf({ ...platformShape, start: z.custom<string | StartState>().optional() });

/**
 * Only an idle CPU shows that nobody waits. Otherwise a thread may starve from the first line to the last, and so never
 * be named, while it holds `min_vruntime` back and shortens slices. Gives the line that would diverge without one.
 */
function replayPiece(piece: Step[], roster: Roster, style: TraceStyle, tally: Tally): number | undefined {
  inferForks(piece, style.isModern);
  const steps = inferChanges(piece, roster);
  const trial = new Tally();
  if (!steps.some((step) => sightings(step).some(({ pid }) => pid === IDLE_PID))) {
    // A replay moves charges between its steps.
    replay(
      new Stage(
        steps.map((step) => ({ ...step })),
        roster,
        style,
        trial,
        false,
      ),
    );
  }
  replay(new Stage(steps, roster, style, tally, trial.first !== null));
  return trial.first?.line;
}

/** As `conform`, for a scenario that is already loaded. */
export async function replayTrace(scenario: Scenario, traceFile: string, start?: StartState): Promise<Conformance> {
  return replaySteps(scenario, await loadSteps(traceFile), start);
}

export function replaySteps(scenario: Scenario, loaded: LoadedSteps, start?: StartState): Conformance {
  const { pieces, style, signs, warnings } = loaded;
  const tally = new Tally();
  const [doubtfulLine] = pieces.flatMap(
    (steps, index) => replayPiece(steps, new Roster(scenario, index === 0 ? start : undefined), style, tally) ?? [],
  );
  if (doubtfulLine !== undefined && !tally.first) {
    warnings.push(
      `line ${doubtfulLine} diverges unless a thread waited unseen all along; record until the CPU has been idle once`,
    );
  }
  if (tally.first && !pieces.flat().some(isMarked) && new Roster(scenario, start).hasChanges) {
    warnings.push(
      'the scenario changes priorities or groups, which a trace shows fully only with the probes of docs/conformance.md',
    );
  }
  if (signs.hz !== undefined && signs.hz !== scenario.hz) {
    warnings.push(`the trace ticks at ${signs.hz} Hz, and the scenario says ${scenario.hz}`);
  }
  const [checks, divergences, undetermined] = [
    tally.total('checks'),
    tally.total('divergences'),
    tally.total('undetermined'),
  ];
  const isDecided = checks > undetermined && doubtfulLine === undefined;
  const verdict = divergences > 0 ? 'diverged' : isDecided ? 'agrees' : 'undetermined';
  return { verdict, checks, divergences, undetermined, byCheck: tally.byCheck, firstDivergence: tally.first, warnings };
}

/**
 * Replays a real kernel's trace through the simulator's run queue. The trace gives only what the outside world decides;
 * the model predicts every vruntime, pick and preemption.
 */
export async function conform(
  source: ScenarioSource,
  traceFile: string,
  options: ConformOptions = {},
): Promise<Conformance> {
  const parsed = parseOptions(conformSchema, options);
  // The trace has its own length, and one here keeps the reader from simulating the scenario to find it.
  const { scenario, warnings } = loadScenario(source, { ...(await resolvePlatform(parsed)), durationNs: 1 });
  const result = await replayTrace(
    scenario,
    traceFile,
    parsed.start === undefined ? undefined : loadStart(parsed.start),
  );
  return { ...result, warnings: [...warnings, ...result.warnings] };
}
