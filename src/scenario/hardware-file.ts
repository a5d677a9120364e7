import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { z } from 'zod';
import {
  extendProfile,
  HARDWARE,
  HARDWARE_NAMES,
  type HardwareName,
  TIMING_FIELDS,
} from '../../models/hardware/index.ts';
import type { HardwareProfile, TimingField } from '../../models/hardware/profile.ts';
import { InputError, type Place } from '../../models/input-error.ts';
import { US } from '../../models/time.ts';
import { readText } from '../io/files.ts';
import { parseJson } from '../json/parse.ts';
import { read } from '../json/read.ts';
import { hint } from '../json/suggest.ts';
import { decimal, objectOf, oneOf, type Schema, text, usToNs } from '../json/values.ts';
import { formatVersion } from './format-version.ts';

type InMicroseconds<Field> = Field extends `${infer Stem}Ns` ? `${Stem}Us` : never;
type Key = InMicroseconds<TimingField>;
export const keyOf = (field: TimingField): Key => field.replace(/Ns$/, 'Us') as Key;

function perField<T>(schema: Schema<T>): Record<Key, z.ZodOptional<Schema<T>>> {
  return Object.fromEntries(TIMING_FIELDS.map((field) => [keyOf(field), schema.optional()])) as never;
}

export const MAX_FIGURE_US = 10_000_000;

export const hardwareSchema = objectOf({
  $schema: text.optional(),
  version: formatVersion,
  extends: oneOf(HARDWARE_NAMES).optional(),
  ...perField(decimal(0, MAX_FIGURE_US)),
  provenance: objectOf(perField(objectOf({ kind: oneOf(['measured', 'sourced', 'assumed']), note: text }))).optional(),
});

export type HardwareJson = z.output<typeof hardwareSchema>;

export function hardwareFromJson(json: HardwareJson): HardwareProfile {
  const given = <T>(valueOf: (key: Key) => T | undefined): Partial<Record<TimingField, T>> =>
    Object.fromEntries(
      TIMING_FIELDS.map((field) => [field, valueOf(keyOf(field))]).filter(([, value]) => value !== undefined),
    );
  const timing = given((key) => (json[key] === undefined ? undefined : usToNs(json[key])));
  return extendProfile(
    HARDWARE[json.extends ?? 'ideal'],
    timing,
    given((key) => json.provenance?.[key]),
  );
}

/** A built-in profile's name, or what differs from one. */
export function hardwareToJson({ name, timing }: HardwareProfile): HardwareName | HardwareJson {
  const base = HARDWARE_NAMES.find((known) => known === name) ?? 'ideal';
  const changed = TIMING_FIELDS.filter((field) => timing[field] !== HARDWARE[base].timing[field]);
  if (changed.length === 0) return base;
  return { extends: base, ...Object.fromEntries(changed.map((field) => [keyOf(field), timing[field] / US])) };
}

/** A built-in profile, or a file. A relative path starts from `folder`. */
export function loadHardware(nameOrFile: string, folder = '.', place?: Place): HardwareProfile {
  const name = HARDWARE_NAMES.find((known) => known === nameOrFile.trim().toLowerCase());
  if (name !== undefined) return HARDWARE[name];
  const file = isAbsolute(nameOrFile) ? nameOrFile : join(folder, nameOrFile);
  if (!existsSync(file)) {
    const problem = `${place ? '"hardware"' : '--hardware'}: "${nameOrFile}" is neither a file nor a profile`;
    throw new InputError(`${problem}. ${hint(nameOrFile, HARDWARE_NAMES)}`, place);
  }
  return hardwareFromJson(read(parseJson(readText(file), file), hardwareSchema));
}

/** In a scenario, a config or a call: a name, a path, or a profile written in place. */
export const hardwareSetting = z
  .unknown()
  .transform((value, context): string | HardwareJson => {
    if (typeof value === 'string') return value;
    const result = hardwareSchema.safeParse(value);
    if (result.success) return result.data;
    context.issues.push(...(result.error.issues as never[]));
    return z.NEVER;
  })
  .meta({ anyOf: [{ enum: HARDWARE_NAMES }, { type: 'string' }, { $ref: 'hardware.schema.json' }] });

export function resolveHardware(setting: string | HardwareJson, folder?: string, place?: Place): HardwareProfile {
  return typeof setting === 'string' ? loadHardware(setting, folder, place) : hardwareFromJson(setting);
}
