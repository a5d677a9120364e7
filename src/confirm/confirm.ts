import { join, parse } from 'node:path';
import type { z } from 'zod';
import type { Scenario } from '../../models/scenario.ts';
import { duration, integer, objectOf, oneOf, text } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { type Duration, type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { checkPlatform, seed } from '../scenario/settings.ts';
import { onGuestHardware } from './agreement.ts';
import { onBootedKernel } from './booted.ts';
import { type Failure, playInGuest, type Recording } from './guest.ts';
import { type PlayerChoice, prepareJob } from './job.ts';
import { type Confirmation, type GuestFailure, judge, type Trial } from './judge.ts';
import { type RandomCase, type RandomResult, summarize } from './random-summary.ts';
import { randomWorkload } from './random-workload.ts';

export interface ConfirmOptions extends PlatformOptions {
  readonly duration?: Duration;
  /** A bzImage to boot, in place of the one that is built into the cache. */
  readonly kernelImage?: string;
  /** A tar archive of Linux 6.1 to build from, in place of Debian's. */
  readonly kernelSource?: string;
  readonly cacheDir?: string;
  /** By default rt-app plays all that it can. */
  readonly player?: PlayerChoice;
  /** Of the host's time, for one boot. By default it grows with the workload. */
  readonly timeLimit?: Duration;
  /** A folder to keep every case in. Without it, only those that do not agree are kept, in `findings`. */
  readonly out?: string;
}

export interface ConfirmRandomOptions extends ConfirmOptions {
  /** How many workloads. */
  readonly random: number;
  /** The first workload's seed. Each of the others has the next. */
  readonly seed?: number;
}

export type ConfirmResult = (Confirmation | GuestFailure) & { readonly warnings: readonly string[] };
type Progress = (message: string) => void;

const confirmSchema = objectOf({
  ...platformShape,
  duration: duration.optional(),
  kernelImage: text.optional(),
  kernelSource: text.optional(),
  cacheDir: text.optional(),
  player: oneOf(['auto', 'rt-app', 'own']).default('auto'),
  timeLimit: duration.optional(),
  out: text.optional(),
});
const randomSchema = objectOf({ ...confirmSchema.shape, random: integer(1, 1_000_000), seed: seed.default(1) });
type Settings = z.output<typeof confirmSchema>;

const WORKLOADS_PER_BOOT = 10;
const silent: Progress = () => undefined;

async function overridesOf(settings: Settings): Promise<Partial<Scenario>> {
  return {
    ...(await resolvePlatform(settings)),
    ...(settings.duration !== undefined && { durationNs: settings.duration }),
  };
}

function trialOf(scenario: Scenario, name: string, { kernelImage, player, out }: Settings): Trial {
  const isOwnImage = kernelImage !== undefined;
  const job = prepareJob(onGuestHardware(onBootedKernel(scenario, isOwnImage)), player);
  return { scenario, job, isOwnImage, stem: join(out ?? 'findings', name), keep: out !== undefined };
}

async function tryAll(
  trials: readonly Trial[],
  settings: Settings,
  onProgress: Progress,
): Promise<(Confirmation | GuestFailure)[]> {
  const outcomes = await playInGuest(
    trials.map(({ job }) => job),
    settings,
    onProgress,
  );
  const results = [];
  for (const [index, trial] of trials.entries())
    results.push(await judge(trial, outcomes[index] as Recording | Failure));
  return results;
}

/** Runs a scenario on a real Linux 6.1 with MCFS, in QEMU, and compares it with the model. The first call builds the kernel. */
export async function confirm(
  source: ScenarioSource,
  options: ConfirmOptions = {},
  onProgress = silent,
): Promise<ConfirmResult> {
  const settings = parseOptions(confirmSchema, options);
  const { scenario, warnings } = loadScenario(source, await overridesOf(settings));
  // The suffix keeps a kept case from replacing the file that it came from.
  const name = `${typeof source === 'string' ? parse(source).name : 'scenario'}-confirm`;
  const [result] = await tryAll([trialOf(scenario, name, settings)], settings, onProgress);
  return { ...(result as Confirmation | GuestFailure), warnings };
}

/** Tests the model against the kernel on generated workloads, and keeps each one that does not agree. */
export async function confirmRandom(options: ConfirmRandomOptions, onProgress = silent): Promise<RandomResult> {
  const settings = parseOptions(randomSchema, options);
  const overrides = await overridesOf(settings);
  const cases: RandomCase[] = [];
  while (cases.length < settings.random) {
    const length = Math.min(WORKLOADS_PER_BOOT, settings.random - cases.length);
    const workloads = Array.from({ length }, (_, index) => randomWorkload(settings.seed + cases.length + index));
    const trials = workloads.map(({ seed, scenario }) => {
      const chosen = { ...scenario, ...overrides, sysctl: { ...scenario.sysctl, ...overrides.sysctl } };
      checkPlatform(chosen);
      return trialOf(chosen, `random-${seed}`, settings);
    });
    const results = await tryAll(trials, settings, (message) =>
      onProgress(`${cases.length} of ${settings.random} done; ${message}`),
    );
    cases.push(
      ...workloads.map(({ seed, features }, index) => ({
        seed,
        features,
        result: results[index] as RandomCase['result'],
      })),
    );
    // A kernel that plays nothing in one boot will play nothing in the next.
    if (results.every(({ agrees }) => agrees === null)) break;
  }
  return summarize(cases);
}
