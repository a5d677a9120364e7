import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { HARDWARE_NAMES } from '../../models/hardware/index.ts';
import { InputError } from '../../models/input-error.ts';
import { type AuditOptions, auditShape, cutRates } from '../audit/options.ts';
import { readText } from '../io/files.ts';
import { parseJson } from '../json/parse.ts';
import { plainValue, read } from '../json/read.ts';
import { duration, objectOf, oneOf, text } from '../json/values.ts';
import { type PlatformOptions, platformShape } from '../options/platform-options.ts';
import { type PluginOptions, pluginShape } from '../options/plugin-option.ts';
import type { ProveOptions } from '../prove/prove.ts';
import { formatVersion } from '../scenario/format-version.ts';
import { kernelName } from '../scenario/settings.ts';
import { type VerifyOptions, verifyShape } from '../verify/verify.ts';

export const CONFIG_FILE = 'schedspec.config.json';

export const configSchema = objectOf({
  $schema: text.optional(),
  version: formatVersion,
  ...platformShape,
  ...pluginShape,
  verify: objectOf(verifyShape).optional(),
  prove: objectOf({ timeout: duration.optional() }).optional(),
  audit: objectOf({ ...auditShape, cutRates: cutRates.optional(), scenario: text.optional() }),
  skip: z
    .array(z.enum(['verify', 'prove'], { error: 'must be "verify" or "prove"' }), { error: 'must be a list' })
    .optional(),
});

/** The values as the file has them, which is how the commands take them. Paths start from the working folder. */
export interface Config {
  readonly platform: PlatformOptions;
  readonly own: PluginOptions;
  /** Null for a part that is skipped. */
  readonly verify: VerifyOptions | null;
  readonly prove: ProveOptions | null;
  readonly audit: Omit<AuditOptions, 'cutRate'>;
  /** Those to show beside the configured one. */
  readonly cutRates: readonly number[];
}

type Values = Record<string, unknown>;

export function readConfig(file: string): Config {
  const document = parseJson(readText(file), file);
  if (document.type === 'object' && document.entries.some(({ key }) => key === 'schedspec' || key === 'global')) {
    throw new InputError(
      'this is a scenario, and check takes a config. Name it there as "audit": {"scenario": ...}, or use "schedspec audit"',
      document.place,
    );
  }
  const checked = read(document, configSchema);
  const given = plainValue(document) as Values;
  const pick = (from: unknown, keys: readonly string[], paths: readonly string[]): Values =>
    Object.fromEntries(
      Object.entries(from as Values)
        .filter(([key]) => keys.includes(key))
        .map(([key, value]) => [key, paths.includes(key) ? besideFile(file, key, value) : value]),
    );
  const part = (name: 'verify' | 'prove'): Values | null =>
    checked.skip?.includes(name) ? null : ((given[name] ?? {}) as Values);
  return {
    platform: pick(given, Object.keys(platformShape), ['kernel', 'hardware']),
    own: pick(given, ['plugin'], ['plugin']),
    verify: part('verify'),
    prove: part('prove'),
    audit: pick(
      given.audit,
      [...Object.keys(auditShape), 'scenario'],
      ['scenario', 'corpus', 'out'],
    ) as unknown as Config['audit'],
    cutRates: checked.audit.cutRates ?? [],
  };
}

function besideFile(file: string, key: string, value: unknown): unknown {
  const names = key === 'kernel' ? kernelName : key === 'hardware' ? oneOf(HARDWARE_NAMES) : undefined;
  const isPath = typeof value === 'string' && !names?.safeParse(value).success;
  return isPath && !isAbsolute(value) ? join(dirname(file), value) : value;
}
