import { NEXUS_ONE } from '../../models/hardware/nexus-one.ts';
import { MS } from '../../models/time.ts';
import { exhaust } from '../../properties/explore/exhaust.ts';
import { scopesOf } from '../../properties/explore/scopes.ts';
import { withFault } from '../../properties/faults/index.ts';
import { discharge } from '../../properties/proofs/discharge.ts';
import { LEMMAS } from '../../properties/proofs/lemmas/index.ts';
import type { Obligation } from '../../properties/proofs/obligation.ts';
import { withSolver } from '../../properties/proofs/solver.ts';
import { DEFAULT_PLATFORM, type Platform } from '../../models/scenario.ts';
import { duration, listOf, objectOf, oneOf } from '../json/values.ts';
import { faultOption } from '../options/fault-option.ts';
import { parseOptions } from '../options/parse-options.ts';
import {
  completePlatform,
  type Duration,
  type PlatformOptions,
  platformShape,
  resolvePlatform,
} from '../options/platform-options.ts';
import { replayLine } from '../options/replay-line.ts';
import { type ScenarioJson, scenarioToJson } from '../scenario/write-scenario.ts';

const DEFAULT_TIMEOUT_NS = 30_000 * MS;

/** The hardware is `nexus-one` unless it is given. Only the alarm's response time depends on it. */
export interface ProveOptions extends PlatformOptions {
  /** The name of a seeded fault, which some obligation should then refute. */
  readonly fault?: string;
  /** The names of the obligations to try, if not all. */
  readonly only?: readonly string[];
  /** For each question to the solver. One that runs out of it is `unknown`. */
  readonly timeout?: Duration;
}

export type ObligationResult = Obligation<ScenarioJson> & { readonly replay?: string };

export interface ProveResult {
  /** Whether every obligation was proved in its scope. */
  readonly ok: boolean;
  readonly kernel: string;
  readonly hardware: string;
  readonly obligations: readonly ObligationResult[];
  readonly warnings: readonly string[];
}

const NAMES = [...LEMMAS, ...scopesOf(DEFAULT_PLATFORM)].map(({ name }) => name);

const proveSchema = objectOf({
  ...platformShape,
  fault: faultOption.optional(),
  only: listOf(oneOf(NAMES))
    .refine((names) => names.length > 0, { error: 'must name an obligation' })
    .optional(),
  timeout: duration.optional(),
});

/** Proves lemmas about the running code with Z3, and searches every interleaving of a few tasks. */
export async function prove(options: ProveOptions = {}, onProgress?: (message: string) => void): Promise<ProveResult> {
  const { fault, only = NAMES, timeout = DEFAULT_TIMEOUT_NS, ...parsed } = parseOptions(proveSchema, options);
  const { platform: sound, warnings } = completePlatform({ hardware: NEXUS_ONE, ...(await resolvePlatform(parsed)) });
  const platform = fault === undefined ? sound : { ...sound, kernel: withFault(sound.kernel, fault) };
  const found = await attempt(platform, only, timeout, onProgress);
  const obligations = found.map(({ counterexample, ...obligation }) => ({
    ...obligation,
    ...(counterexample && { counterexample: scenarioToJson(counterexample) }),
    ...(obligation.status !== 'proved' && { replay: replayLine(['prove'], { ...options, only: obligation.name }) }),
  }));
  const ok = obligations.every(({ status }) => status === 'proved');
  return { ok, kernel: platform.kernel.name, hardware: platform.hardware.name, obligations, warnings };
}

async function attempt(
  platform: Platform,
  names: readonly string[],
  timeoutNs: number,
  onProgress?: (message: string) => void,
): Promise<Obligation[]> {
  const inTurn = async <T extends { readonly name: string }>(
    all: readonly T[],
    settle: (item: T) => Promise<Obligation>,
  ): Promise<Obligation[]> => {
    const found: Obligation[] = [];
    for (const item of all.filter(({ name }) => names.includes(name))) {
      onProgress?.(`proving ${item.name}`);
      found.push(await settle(item));
    }
    return found;
  };
  const timeoutMs = Math.min(Math.ceil(timeoutNs / MS), 2 ** 31);
  const solving = LEMMAS.some(({ name }) => names.includes(name))
    ? withSolver(timeoutMs, (solve) => inTurn(LEMMAS, (lemma) => discharge(lemma, platform, solve)))
    : [];
  return (await Promise.all([solving, inTurn(scopesOf(platform), exhaust)])).flat();
}
