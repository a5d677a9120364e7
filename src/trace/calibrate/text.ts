import { TIMING_FIELDS } from '../../../models/hardware/index.ts';
import { formatNs } from '../../../models/time.ts';
import { table } from '../../report/text.ts';
import { hardwareFromJson, keyOf } from '../../scenario/hardware-file.ts';
import type { Calibration } from './calibrate.ts';

export function unlearnedText({ profile, unlearned }: Calibration): string {
  const source = profile.extends === 'ideal' ? 'ideal, where they cost nothing' : profile.extends;
  return `could not learn ${unlearned.join(', ')}; they come from ${source}`;
}

export function calibrationText({ profile }: Calibration): string {
  const { timing, provenance } = hardwareFromJson(profile);
  const rows = TIMING_FIELDS.map((field) => [keyOf(field), formatNs(timing[field]), provenance[field].note]);
  return table(['figure', 'value', 'from'], rows);
}
