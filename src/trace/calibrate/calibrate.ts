import { HARDWARE, HARDWARE_NAMES, type HardwareName, TIMING_FIELDS } from '../../../models/hardware/index.ts';
import type { Provenance, Timing, TimingField } from '../../../models/hardware/profile.ts';
import { InputError } from '../../../models/input-error.ts';
import { formatUs, US } from '../../../models/time.ts';
import { integer, objectOf, oneOf } from '../../json/values.ts';
import { parseOptions } from '../../options/parse-options.ts';
import { type HardwareJson, keyOf, MAX_FIGURE_US } from '../../scenario/hardware-file.ts';
import { forEachLine } from '../lines.ts';
import { TraceReader, traceWarnings, WHAT_TO_ENABLE } from '../reader.ts';
import { CyclictestReader, type CyclictestUnit, type Lateness } from './cyclictest.ts';
import { type Estimates, fromCyclictest, fromSamples, NEEDS, perMessage } from './estimates.ts';
import { HackbenchSampler, type Worker } from './hackbench.ts';
import { CpuSampler, Samples } from './samples.ts';

export interface CalibrateOptions {
  /** The profile that supplies what cannot be learned. Default: `ideal`. */
  readonly extends?: HardwareName;
  /** hackbench's `--loops`, if it ran during a trace. Default: 100, as in hackbench. */
  readonly hackbenchLoops?: number;
  /** The unit of cyclictest's figures, where its output does not show it. */
  readonly unit?: CyclictestUnit;
}

export interface Calibration {
  /** What a file for `--hardware` holds. */
  readonly profile: HardwareJson;
  /** The keys of the figures that the input does not show. */
  readonly unlearned: readonly string[];
  readonly warnings: readonly string[];
}

const calibrateSchema = objectOf({
  extends: oneOf(HARDWARE_NAMES).default('ideal'),
  hackbenchLoops: integer(1, 1e9).default(100),
  unit: oneOf(['us', 'ns']).optional(),
});

class Evidence {
  readonly samples = new Samples();
  readonly hackbench: HackbenchSampler[] = [];
  readonly warnings: string[] = [];
  lateness: Lateness | undefined;

  /** One pass serves both readers, because a pipe cannot be read again. */
  async read(file: string, unit: CyclictestUnit | undefined): Promise<void> {
    const cpus: CpuSampler[] = [];
    const hackbench = new HackbenchSampler();
    const cyclictest = new CyclictestReader();
    const trace = new TraceReader(file, (event, at) => {
      if (event.kind === 'damaged') return;
      (cpus[at.cpu] ??= new CpuSampler(this.samples)).observe(event, at);
      hackbench.observe(event, at);
    });
    await forEachLine(file, (text, line) => {
      trace.read(text, line);
      if (cpus.length === 0) cyclictest.read(text);
    });
    const lateness = cpus.length === 0 ? cyclictest.finish(file, unit) : undefined;
    if (lateness) return this.addLateness(lateness, file);
    if (cpus.length === 0)
      throw new InputError(`it is neither cyclictest's output nor a scheduler trace; ${WHAT_TO_ENABLE}`, { file });
    this.hackbench.push(hackbench);
    this.warnings.push(...traceWarnings(trace.finish()).map((warning) => `${file}: ${warning}`));
  }

  private addLateness(lateness: Lateness, file: string): void {
    if (lateness.hasFairThread) this.warnings.push(`${file}: cyclictest ran without -p, so its maximum is left out`);
    const { minNs, maxNs, hasFairThread } = this.lateness ?? lateness;
    this.lateness = {
      minNs: Math.min(minNs, lateness.minNs),
      maxNs: Math.max(maxNs, lateness.maxNs),
      hasFairThread: hasFairThread || lateness.hasFairThread,
    };
  }
}

function estimate({ samples, hackbench, lateness }: Evidence, base: Timing, loops: number): Estimates {
  const estimates = fromSamples(samples);
  const timing = { ...base };
  for (const field of TIMING_FIELDS) timing[field] = estimates[field]?.valueNs ?? base[field];
  const workers = (role: 'sender' | 'receiver'): Worker[] => hackbench.flatMap((trace) => trace.finished(role));
  estimates.socketSendNs = perMessage(workers('sender'), loops, timing);
  estimates.socketReceiveNs = perMessage(workers('receiver'), loops, timing);
  // A trace shows only part of an interrupt, and only the delays that it happened to catch, so the larger figure stands.
  const late = lateness ? fromCyclictest(lateness, timing) : {};
  for (const field of ['interruptNs', 'maxNonPreemptibleNs'] as const) {
    if ((late[field]?.valueNs ?? -1) > (estimates[field]?.valueNs ?? -1)) estimates[field] = late[field];
  }
  return estimates;
}

/** Measures a machine's costs from its traces and its cyclictest output, pooled. */
export async function calibrate(
  files: string | readonly string[],
  options: CalibrateOptions = {},
): Promise<Calibration> {
  const { extends: base, hackbenchLoops, unit } = parseOptions(calibrateSchema, options);
  const evidence = new Evidence();
  for (const file of [files].flat()) await evidence.read(file, unit);
  const estimates = estimate(evidence, HARDWARE[base].timing, hackbenchLoops);
  const absurd = TIMING_FIELDS.find((field) => (estimates[field]?.valueNs ?? 0) > MAX_FIGURE_US * US);
  if (absurd) {
    const reason = `${keyOf(absurd)} comes to more than ${formatUs(MAX_FIGURE_US)}; a time in it is wrong, or its unit is`;
    throw new InputError(reason, { file: [files].flat().join(', ') });
  }
  const figures = TIMING_FIELDS.flatMap((field) =>
    estimates[field] ? [[keyOf(field), estimates[field].valueNs / US]] : [],
  );
  const provenanceOf = (field: TimingField): Provenance => {
    const note = estimates[field]?.note;
    return note ? { kind: 'measured', note } : { kind: 'assumed', note: `${base}'s; not learned: ${NEEDS[field]}` };
  };
  const provenance = Object.fromEntries(TIMING_FIELDS.map((field) => [keyOf(field), provenanceOf(field)]));
  return {
    profile: { extends: base, ...Object.fromEntries(figures), provenance },
    unlearned: TIMING_FIELDS.filter((field) => !estimates[field]).map(keyOf),
    warnings: [...evidence.warnings, ...(figures.length === 0 ? ['no figure could be measured from this input'] : [])],
  };
}
