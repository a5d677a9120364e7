import { IDEAL } from './ideal.ts';
import { NEXUS_ONE } from './nexus-one.ts';
import type { HardwareProfile, Provenance, Timing, TimingField } from './profile.ts';
import { QEMU } from './qemu.ts';

export const HARDWARE = { ideal: IDEAL, 'nexus-one': NEXUS_ONE, qemu: QEMU } as const;
export type HardwareName = keyof typeof HARDWARE;
export const HARDWARE_NAMES = Object.keys(HARDWARE) as HardwareName[];
export const TIMING_FIELDS = Object.keys(IDEAL.timing) as TimingField[];

/** A changed number is an assumption, unless it comes with its own provenance. A profile keeps its base's name. */
export function extendProfile(
  base: HardwareProfile,
  timing: Partial<Timing>,
  provenance: Partial<Record<TimingField, Provenance>> = {},
): HardwareProfile {
  const assumed = Object.keys(timing).map((field) => [field, { kind: 'assumed', note: 'Set over the base profile' }]);
  return {
    name: base.name,
    timing: { ...base.timing, ...timing },
    provenance: { ...base.provenance, ...Object.fromEntries(assumed), ...provenance },
  };
}
