import { DEFAULT_CHAINS, Search, STRATEGIES, type Strategy } from '../../fuzz/search.ts';
import { defineTarget } from '../../fuzz/target.ts';
import { toUs } from '../../models/time.ts';
import { propertiesWith } from '../extend/plugin.ts';
import { duration, objectOf, oneOf } from '../json/values.ts';
import { type EnvelopeOptions, envelopeShape, resolveEnvelope } from '../options/envelope-options.ts';
import { parseOptions } from '../options/parse-options.ts';
import {
  completePlatform,
  type Duration,
  type PlatformOptions,
  platformShape,
  resolvePlatform,
} from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import { replayLine } from '../options/replay-line.ts';
import { checkEffort, type Control, DEFAULT_SEED, type SearchOptions, searchShape } from '../options/search-options.ts';
import { type BoundFields, boundFields, boundFor, examineKernel } from './bound.ts';
import { type BrokenProperty, brokenProperty, type Finding, findingOf, retried, saveFinding } from './findings.ts';
import { openRunner } from './open-runner.ts';
import { progressOf, searchWithCorpus } from './resume.ts';

const DEFAULT_RUNS = 10_000;

export interface FuzzOptions extends PlatformOptions, PluginOptions, EnvelopeOptions, SearchOptions {
  readonly budget?: Duration;
  readonly strategy?: Strategy;
}

export interface FuzzResult extends BoundFields {
  /** No wait passed the budget or the bound, and no property broke. It does not mean safe. */
  readonly ok: boolean;
  readonly candidates: number;
  readonly budgetUs: number | null;
  /** Null if the search was stopped before it had anything. */
  readonly worst: Finding | null;
  /** The worst of each cause, `worst` first. */
  readonly findings: readonly Finding[];
  readonly violations: readonly BrokenProperty[];
  /** A witness passed the bound, so the derivation is wrong. */
  readonly boundBroken: boolean;
  /** How many workloads the corpus held at the start. */
  readonly resumed: number;
  readonly interrupted: boolean;
  readonly replay: string;
  readonly warnings: readonly string[];
}

const fuzzSchema = objectOf({
  ...platformShape,
  ...pluginShape,
  ...envelopeShape,
  ...searchShape,
  budget: duration.optional(),
  strategy: oneOf(STRATEGIES).optional(),
});

/** Searches an envelope for the victim's longest wait. */
export async function fuzz(options: FuzzOptions = {}, control: Control = {}): Promise<FuzzResult> {
  const parsed = checkEffort(parseOptions(fuzzSchema, options));
  const { platform, warnings } = completePlatform(await resolvePlatform(parsed));
  const target = defineTarget(platform, resolveEnvelope(parsed), parsed.budget, await propertiesWith(parsed.plugin));
  await examineKernel(platform.kernel);
  const {
    seed = DEFAULT_SEED,
    runs = parsed.time === undefined ? DEFAULT_RUNS : Infinity,
    chains = DEFAULT_CHAINS,
    out,
  } = parsed;
  const search = new Search(target, seed, parsed.strategy ?? 'guided', runs);
  const runner = await openRunner(platform.kernel, parsed, control.onWarning ?? ((message) => warnings.push(message)));
  const afterJob = (): void => control.onProgress?.(progressOf(search));
  const driving = { runner, chains, timeNs: parsed.time, signal: control.signal, afterJob };
  const resumed = await searchWithCorpus(target, search, driving, parsed.corpus).finally(() => runner.close());

  control.onProgress?.('shrinking the findings');
  const found = search.corpus.findings.map((trial) => findingOf(target, retried(target, trial)));
  found.sort((a, b) => Number(b.endless) - Number(a.endless) || b.waitUs - a.waitUs);
  const findings = out === undefined ? found : found.map((finding) => saveFinding(finding, out, finding.cause));
  const violations = [...search.breaches.values()].map((breach) => brokenProperty(target, breach));
  const bound = boundFields(boundFor(platform, target.envelope));
  const worst = findings[0] ?? null;
  const passes = (limitUs: number | null): boolean =>
    limitUs !== null && worst !== null && (worst.endless || worst.waitUs > limitUs);
  const budgetUs = parsed.budget === undefined ? null : toUs(parsed.budget);
  return {
    ok: !passes(budgetUs) && !passes(bound.boundUs) && violations.length === 0,
    candidates: search.candidates,
    ...bound,
    budgetUs,
    worst,
    findings,
    violations,
    boundBroken: passes(bound.boundUs),
    resumed,
    interrupted: control.signal?.aborted ?? false,
    replay: replayLine(['fuzz'], {
      ...options,
      time: undefined,
      workers: undefined,
      queue: undefined,
      seed,
      runs: search.candidates || undefined,
    }),
    warnings,
  };
}
