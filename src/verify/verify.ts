import type { z } from 'zod';
import type { Fault } from '../../properties/faults/fault.ts';
import { FAULTS, withFault } from '../../properties/faults/index.ts';
import type { Space } from '../../properties/generators/platforms.ts';
import type { Property } from '../../properties/property.ts';
import { type SampledProperty, sampleProperty } from '../../properties/sample.ts';
import { propertiesWith } from '../extend/plugin.ts';
import { integer, listOf, objectOf, oneOf, text } from '../json/values.ts';
import { faultOption } from '../options/fault-option.ts';
import { parseOptions } from '../options/parse-options.ts';
import { completePlatform, type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import { replayLine } from '../options/replay-line.ts';
import { DEFAULT_SEED } from '../options/search-options.ts';
import { seed } from '../scenario/settings.ts';
import { type ScenarioJson, scenarioToJson } from '../scenario/write-scenario.ts';

const DEFAULT_VERIFY_RUNS = 300;

/** Whatever of the platform is given is pinned. The rest is generated. */
export interface VerifyOptions extends PlatformOptions, PluginOptions {
  /** Generated scenarios for each property. */
  readonly runs?: number;
  readonly seed?: number;
  /** The name of a seeded fault, which some property should then catch. */
  readonly fault?: string;
  /** The names of the properties to try, if not all. */
  readonly only?: readonly string[];
}

export interface PropertyResult {
  readonly name: string;
  /** `held` means in every sampled run. It is not a proof. */
  readonly status: 'held' | 'violated' | 'vacuous';
  readonly runs: number;
  readonly exercised: number;
  readonly message?: string;
  readonly counterexample?: ScenarioJson;
  readonly replay?: string;
}

export interface VerifyResult {
  readonly ok: boolean;
  readonly method: 'sampled';
  readonly seed: number;
  readonly properties: readonly PropertyResult[];
  readonly warnings: readonly string[];
}

export const verifyShape = { runs: integer(1, 100_000_000).optional(), seed: seed.optional() };

const verifySchema = objectOf({
  ...platformShape,
  ...pluginShape,
  ...verifyShape,
  fault: faultOption.optional(),
  only: listOf(text)
    .refine((names) => names.length > 0, { error: 'must name a property' })
    .optional(),
});

/** Tries the properties on generated workloads, and shrinks each violation to a scenario that `run` replays. */
export async function verify(
  options: VerifyOptions = {},
  onProgress?: (message: string) => void,
): Promise<VerifyResult> {
  const parsed = parseOptions(verifySchema, options);
  const { runs = DEFAULT_VERIFY_RUNS, seed = DEFAULT_SEED } = parsed;
  const { space, warnings } = await spaceOf(parsed);
  const all = await propertiesWith(parsed.plugin);
  const known = objectOf({ only: listOf(oneOf(all.map(({ name }) => name))).optional() });
  const { only } = parseOptions(known, { only: parsed.only });
  const chosen = all.filter(({ name }) => only?.includes(name) ?? true);
  const properties = chosen.map((property: Property) => {
    onProgress?.(`verifying ${property.name}`);
    const replay = replayLine(['verify'], { ...options, runs, seed, only: property.name });
    return propertyResult(sampleProperty(property, space, { runs, seed }), replay);
  });
  return { ok: properties.every(({ status }) => status === 'held'), method: 'sampled', seed, properties, warnings };
}

export function listFaults(): Pick<Fault, 'name' | 'breaks' | 'description'>[] {
  return FAULTS.map(({ name, breaks, description }) => ({ name, breaks, description }));
}

async function spaceOf({
  fault,
  ...parsed
}: z.output<typeof verifySchema>): Promise<{ space: Space; warnings: string[] }> {
  const pinned = await resolvePlatform(parsed);
  // A rate that is left open may be as high as this, and the hardware must bear it.
  const { warnings } = completePlatform({ hz: 1000, ...pinned });
  return {
    space: { ...pinned, patch: fault && ((kernel) => withFault(kernel, fault)) },
    warnings: pinned.kernel ? warnings : [],
  };
}

function propertyResult({ failure, ...counts }: SampledProperty, replay: string): PropertyResult {
  if (counts.status === 'held') return counts;
  return {
    ...counts,
    ...(failure && { message: failure.violation.message, counterexample: scenarioToJson(failure.scenario) }),
    replay,
  };
}
