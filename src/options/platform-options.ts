import type { z } from 'zod';
import type { HardwareName } from '../../models/hardware/index.ts';
import type { Kernel, KernelName } from '../../models/kernels/kernel.ts';
import { DEFAULT_PLATFORM, type Platform } from '../../models/scenario.ts';
import type { Sysctl } from '../../models/tunables.ts';
import { type HardwareJson, hardwareSetting, resolveHardware } from '../scenario/hardware-file.ts';
import { checkPlatform, cutRate, hz, sysctl } from '../scenario/settings.ts';
import { kernelOption, loadKernel } from './kernel-option.ts';

/** A length with its unit: `100us`, `50ms`, `5s`, `10m`. */
export type Duration = string;

export interface PlatformOptions {
  /** A built-in kernel, one made with `defineKernel`, or the path of a module that exports one. */
  readonly kernel?: KernelName | Kernel | (string & {});
  readonly cutRate?: number;
  readonly hz?: number;
  readonly sysctl?: Sysctl;
  /** A built-in profile, the path of a file, or what such a file holds. */
  readonly hardware?: HardwareName | HardwareJson | (string & {});
}

export const platformShape = {
  kernel: kernelOption.optional(),
  cutRate: cutRate.optional(),
  hz: hz.optional(),
  sysctl: sysctl.optional(),
  hardware: hardwareSetting.optional(),
};

export type ParsedPlatform = z.output<z.ZodObject<typeof platformShape>>;

/** Only what was given. Relative paths start from `folder`. */
export async function resolvePlatform(parsed: ParsedPlatform, folder?: string): Promise<Partial<Platform>> {
  const platform: Partial<Platform> = {
    kernel: parsed.kernel === undefined ? undefined : await loadKernel(parsed.kernel, folder),
    cutRate: parsed.cutRate,
    hz: parsed.hz,
    sysctl: parsed.sysctl,
    hardware: parsed.hardware === undefined ? undefined : resolveHardware(parsed.hardware, folder),
  };
  return Object.fromEntries(Object.entries(platform).filter(([, value]) => value !== undefined));
}

/** What was given, over the defaults. */
export function completePlatform(given: Partial<Platform>): { platform: Platform; warnings: string[] } {
  const platform = { ...DEFAULT_PLATFORM, ...given };
  return { platform, warnings: checkPlatform(platform) };
}
