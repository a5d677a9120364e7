import { existsSync } from 'node:fs';
import { InputError } from '../../models/input-error.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { audit } from '../audit/audit.ts';
import { auditOutcome, type Outcome, worstOutcome } from '../audit/outcome.ts';
import type { AuditResult, Verdict } from '../audit/result.ts';
import { duration, objectOf } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { type Duration, type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import { type Control, searchShape } from '../options/search-options.ts';
import { prove, type ProveResult } from '../prove/prove.ts';
import { hardwareToJson } from '../scenario/hardware-file.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { cutRate as cutRateSchema } from '../scenario/settings.ts';
import { verify, type VerifyResult } from '../verify/verify.ts';
import { CONFIG_FILE, readConfig } from './config.ts';

/** Each beats the config. */
export interface CheckOptions extends PlatformOptions, PluginOptions {
  readonly budget?: Duration;
  readonly seed?: number;
  readonly workers?: number;
}

export interface CheckResult {
  /** The properties held, the obligations were proved, and the configured cut-rate is safe. */
  readonly ok: boolean;
  readonly outcome: Outcome;
  readonly cutRate: number;
  /** On the configured cut-rate. */
  readonly verdict: Verdict;
  /** Null for a part that the config skips. */
  readonly verify: VerifyResult | null;
  readonly prove: ProveResult | null;
  readonly audit: AuditResult;
  readonly warnings: readonly string[];
}

const checkSchema = objectOf({
  ...platformShape,
  ...pluginShape,
  budget: duration.optional(),
  seed: searchShape.seed,
  workers: searchShape.workers,
});

const defined = <T extends object>(options: T): Partial<T> =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Partial<T>;

/** The gate for CI: `verify`, `prove` and `audit`, as a config file sets them. */
export async function check(
  file: string = CONFIG_FILE,
  options: CheckOptions = {},
  control: Control = {},
): Promise<CheckResult> {
  parseOptions(checkSchema, options);
  if (!existsSync(file)) throw new InputError('there is no such config. "schedspec init" writes one', { file });
  const config = readConfig(file);
  const { budget, seed, workers, plugin = config.own.plugin, ...flags } = defined(options);
  const sysctl = config.platform.sysctl && flags.sysctl && { sysctl: { ...config.platform.sysctl, ...flags.sysctl } };
  const { scenario } = config.audit;
  const given = { ...config.platform, ...flags, ...sysctl };
  const platform = { hardware: 'nexus-one', ...(scenario === undefined ? given : await overScenario(given, scenario)) };
  const cutRate = cutRateSchema.parse(platform.cutRate ?? DEFAULT_PLATFORM.cutRate);

  // The audit goes first: it has the most settings to refuse, and Ctrl-C can stop it.
  const auditOptions = { ...platform, ...config.audit, ...defined({ plugin, budget, seed, workers }) };
  const audited = await audit({ ...auditOptions, cutRate: asRanges([...config.cutRates, cutRate]) }, control);
  const { onProgress } = control;
  const verified =
    audited.interrupted || config.verify === null
      ? null
      : await verify({ ...platform, ...config.verify, ...defined({ plugin, seed }) }, onProgress);
  const proved =
    audited.interrupted || config.prove === null ? null : await prove({ ...platform, ...config.prove }, onProgress);
  const outcome = worstOutcome([
    auditOutcome(audited, cutRate),
    audited.interrupted ? 'undecided' : 'ok',
    verified?.ok === false ? 'violated' : 'ok',
    ...(proved?.obligations ?? []).map(
      ({ status }) => (({ proved: 'ok', refuted: 'violated', unknown: 'undecided' }) as const)[status],
    ),
  ]);
  return {
    ok: outcome === 'ok',
    outcome,
    cutRate,
    verdict: audited.cutRates.find((result) => result.cutRate === cutRate)?.verdict as Verdict,
    verify: verified,
    prove: proved,
    audit: audited,
    warnings: [...new Set([verified, proved, audited].flatMap((part) => part?.warnings ?? []))],
  };
}

/** So that all three parts are about the scheduler that the scenario runs on. */
async function overScenario(given: PlatformOptions, source: ScenarioSource): Promise<PlatformOptions> {
  const overrides = await resolvePlatform(parseOptions(checkSchema, given));
  const { kernel, cutRate, hz, sysctl, hardware } = loadScenario(source, overrides).scenario;
  const ownHardware = hardware === DEFAULT_PLATFORM.hardware ? {} : { hardware: hardwareToJson(hardware) };
  return { kernel, cutRate, hz, ...ownHardware, ...given, sysctl };
}

/** `1..32` in place of 32 numbers, for the line that replays the audit. */
function asRanges(cutRates: readonly number[]): string[] {
  const all = new Set(cutRates);
  const sorted = [...all].sort((a, b) => a - b);
  const ends = sorted.filter((rate) => !all.has(rate + 1));
  return sorted
    .filter((rate) => !all.has(rate - 1))
    .map((start, index) => (start === ends[index] ? `${start}` : `${start}..${ends[index]}`));
}
