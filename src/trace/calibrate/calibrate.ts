import type { HardwareProfile, Provenance, Timing, TimingField } from '../../../models/hardware/profile.ts';
import { US } from '../../../models/time.ts';
import { forEachLine } from '../lines.ts';
import { TraceReader, traceWarnings } from '../reader.ts';
import { CyclictestReader, type CyclictestUnit, type Lateness } from './cyclictest.ts';
import { type Estimates, fromCyclictest, fromSamples, NEEDS, perMessage } from './estimates.ts';
import { HackbenchSampler } from './hackbench.ts';
import { CpuSampler, Samples } from './samples.ts';

export interface CalibrateOptions {
  /** The profile that supplies what cannot be learned. */
  readonly base: HardwareProfile;
  /** hackbench's `--loops`, if it ran during a trace. Default: 100, as in hackbench. */
  readonly hackbenchLoops?: number;
  /** The unit of cyclictest's figures, where its output does not show it. */
  readonly unit?: CyclictestUnit;
}

export interface Calibration {
  readonly profile: HardwareProfile;
  readonly unlearned: readonly TimingField[];
  readonly warnings: readonly string[];
}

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

function mapFields<T>(valueOf: (field: TimingField) => T): Record<TimingField, T> {
  const fields = Object.keys(NEEDS) as TimingField[];
  return Object.fromEntries(fields.map((field) => [field, valueOf(field)])) as Record<TimingField, T>;
}

function timingOf(estimates: Estimates, base: HardwareProfile): Timing {
  return mapFields((field) => estimates[field]?.valueNs ?? base.timing[field]);
}

function estimate(
  { samples, hackbench, lateness }: Evidence,
  { base, hackbenchLoops = 100 }: CalibrateOptions,
): Estimates {
  const estimates = fromSamples(samples);
  const timing = timingOf(estimates, base);
  estimates.socketSendNs = perMessage(
    hackbench.flatMap((trace) => trace.finished('sender')),
    hackbenchLoops,
    timing,
  );
  estimates.socketReceiveNs = perMessage(
    hackbench.flatMap((trace) => trace.finished('receiver')),
    hackbenchLoops,
    timing,
  );
  // A trace shows only part of an interrupt and only the delays that it happened to catch, so the larger figure stands.
  const late = lateness ? fromCyclictest(lateness, timing) : {};
  for (const field of ['interruptNs', 'maxNonPreemptibleNs'] as const) {
    if ((late[field]?.valueNs ?? -1) > (estimates[field]?.valueNs ?? -1)) estimates[field] = late[field];
  }
  return estimates;
}

/** Measures a machine's costs from its traces and its cyclictest output, pooled. */
export async function calibrate(files: readonly string[], options: CalibrateOptions): Promise<Calibration> {
  const evidence = new Evidence();
  for (const file of files) await evidence.read(file, options.unit);
  const estimates = estimate(evidence, options);
  const { base } = options;
  const provenance = mapFields((field): Provenance => {
    const note = estimates[field]?.note;
    return note
      ? { kind: 'measured', note }
      : { kind: 'assumed', note: `not learned (${NEEDS[field]}); from ${base.name}` };
  });
  return {
    profile: { name: 'calibrated', timing: timingOf(estimates, base), provenance },
    unlearned: (Object.keys(NEEDS) as TimingField[]).filter((field) => !estimates[field]),
    warnings: evidence.warnings,
  };
}

export const fileKeyOf = (field: string): string => field.replace(/Ns$/, 'Us');

/** The content of a file for `--hardware`. What was not learned is left to the base, and its provenance says so. */
export function profileFile({ profile, unlearned }: Calibration, baseName: string): object {
  const learned = Object.entries(profile.timing).filter(([field]) => !unlearned.includes(field as TimingField));
  return {
    extends: baseName,
    ...Object.fromEntries(learned.map(([field, valueNs]: [string, number]) => [fileKeyOf(field), valueNs / US])),
    provenance: Object.fromEntries(Object.entries(profile.provenance).map(([field, from]) => [fileKeyOf(field), from])),
  };
}
