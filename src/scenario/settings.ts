import { z } from 'zod';
import { MAX_SHARES, MIN_SHARES } from '../../models/cfs/weights.ts';
import { InputError, type Place } from '../../models/input-error.ts';
import { KERNEL_NAMES } from '../../models/kernels/kernel.ts';
import { MAX_NICE, MIN_NICE } from '../../models/policy.ts';
import type { Platform } from '../../models/scenario.ts';
import { formatNs, MS, US } from '../../models/time.ts';
import { type Sysctl, SYSCTL_RANGES, type SysctlName, tunablesOf } from '../../models/tunables.ts';
import {
  decimal,
  duration,
  integer,
  MAX_TIME_NS,
  microseconds,
  objectOf,
  oneOf,
  type Schema,
  text,
} from '../json/values.ts';
import { formatVersion } from './format-version.ts';
import { hardwareSetting } from './hardware-file.ts';
import { rtApiSchema } from './rt-api-json.ts';

const MAX_GROUP_DEPTH = 32;

export const cutRate = integer(1, 2 ** 20);
export const nice = integer(MIN_NICE, MAX_NICE);
export const seed = integer(0, Number.MAX_SAFE_INTEGER);
export const hz = integer(10, 10_000);
/** A stable release, such as 6.1.195, has its series' scheduler. */
export const kernelName = z.preprocess(
  (value) => (typeof value === 'string' ? value.replace(/^(2\.6\.35|6\.1)\.\d+$/, '$1') : value),
  oneOf(KERNEL_NAMES),
);

const UNITS_NS: Readonly<Record<string, number>> = { ns: 1, us: US, ms: MS };

/** A name may be sysctl's, with its prefix, or that of 6.1's debugfs, without "sched_". A time may carry its unit. */
function plainSetting(given: string, setting: unknown): [string, unknown] {
  const bare = given.replace(/^kernel\./, '');
  const name = `sched_${bare}` in SYSCTL_RANGES ? `sched_${bare}` : bare;
  const timeNs = duration.safeParse(setting).data;
  const unitNs = name in SYSCTL_RANGES ? UNITS_NS[name.slice(-2)] : undefined;
  return [name, timeNs === undefined || unitNs === undefined ? setting : timeNs / unitNs];
}

const withPlainSettings = (value: unknown): unknown =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).map(([name, setting]) => plainSetting(name, setting)))
    : value;

export const sysctl: Schema<Sysctl> = z.preprocess(
  withPlainSettings,
  objectOf(
    Object.fromEntries(
      Object.entries(SYSCTL_RANGES).map(([name, [least, most]]) => [name, integer(least, most).optional()]),
    ),
  ),
);

export function normalGroupPath(path: string): string {
  return `/${path.split('/').filter(Boolean).join('/')}`;
}

export const groupPath = text.refine((path) => path.split('/').filter(Boolean).length <= MAX_GROUP_DEPTH, {
  error: `is nested deeper than the limit of ${MAX_GROUP_DEPTH} groups`,
});

/** What stands under a scenario's "schedspec" key. */
export const settingsSchema = objectOf({
  version: formatVersion,
  kernel: kernelName.optional(),
  patch: text.optional().describe("A seeded fault, or the name of a user's own kernel"),
  cutRate: cutRate.optional(),
  hz: hz.optional(),
  sysctl: sysctl.optional(),
  hardware: hardwareSetting.optional(),
  cgroups: z
    .record(groupPath, objectOf({ 'cpu.shares': integer(MIN_SHARES, MAX_SHARES) }), {
      error: 'must be groups by their paths',
    })
    .optional(),
  hackbench: objectOf({ groups: integer(0, 1_000), nice: nice.optional() }).optional(),
  rtApi: rtApiSchema.optional(),
  minVruntimeNs: integer(-(2 ** 50), Number.MAX_SAFE_INTEGER).optional(),
  rtPeriodPhaseUs: microseconds.optional(),
  delays: oneOf(['random', 'longest']).optional(),
  seed: seed.optional(),
  durationUs: decimal(0.001, MAX_TIME_NS / US)
    .optional()
    .describe('For a length that is not whole seconds'),
});

/** Checks what no single setting shows, and returns warnings. */
export function checkPlatform(platform: Platform, place?: Place): string[] {
  const { kernel, hardware } = platform;
  const setting = (name: SysctlName): number => platform.sysctl[name] ?? kernel.sysctl[name] ?? 0;
  const [runtimeUs, periodUs] = [setting('sched_rt_runtime_us'), setting('sched_rt_period_us')];
  if (runtimeUs === 0 || runtimeUs > periodUs) {
    throw new InputError(
      `sched_rt_runtime_us must be -1, or from 1 to the period (${periodUs}), not ${runtimeUs}`,
      place,
    );
  }
  const shortestNs = Math.min(tunablesOf(platform).tickNs, periodUs * US);
  if (4 * hardware.timing.interruptNs > shortestNs) {
    const cost = formatNs(hardware.timing.interruptNs);
    throw new InputError(`an interrupt of ${cost} is over a quarter of the ${formatNs(shortestNs)} between two`, place);
  }
  const absent = Object.keys(platform.sysctl).filter((name) => !(name in kernel.sysctl));
  return absent.map((name) => `kernel ${kernel.name} has no ${name}, so setting it changes nothing`);
}
