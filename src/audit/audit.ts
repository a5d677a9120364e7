import { join } from 'node:path';
import { InputError } from '../../models/input-error.ts';
import { toUs } from '../../models/time.ts';
import { propertiesWith } from '../extend/plugin.ts';
import { boundFields, examineKernel } from '../fuzz/bound.ts';
import { saveWitness, waitWitness } from '../fuzz/findings.ts';
import { checkOutputs } from '../io/files.ts';
import { envelopeShape, resolveEnvelope } from '../options/envelope-options.ts';
import { flagName, parseOptions } from '../options/parse-options.ts';
import { completePlatform, resolvePlatform } from '../options/platform-options.ts';
import { replayLine } from '../options/replay-line.ts';
import { checkEffort, type Control, DEFAULT_SEED } from '../options/search-options.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { envelopeSubject } from './envelope-subject.ts';
import { measureGain } from './gain.ts';
import { type AuditOptions, auditSchema, type ParsedAudit } from './options.ts';
import { boundOver, remediesFor } from './remedies.ts';
import type { AuditResult, CutRateResult } from './result.ts';
import { scenarioSubject } from './scenario-subject.ts';
import type { Searched, Subject } from './subject.ts';

const stemOf = (cutRate: number): string => `cut${cutRate}`;

/** Gives each cut-rate a verdict, by a derived bound from above and a witness from below. */
export async function audit({ scenario, ...options }: AuditOptions, control: Control = {}): Promise<AuditResult> {
  const parsed = checkEffort(parseOptions(auditSchema, options));
  const warnings: string[] = [];
  const subject = await subjectOf(scenario, parsed, warnings, control);
  await examineKernel(subject.platform.kernel);
  const { seed = DEFAULT_SEED, runs, budget, out, cutRate: rates = [subject.platform.cutRate] } = parsed;
  const { signal } = control;
  const deadlineMs = performance.now() + (parsed.time ?? 0) / 1e6;
  const judged: CutRateResult[] = [];
  try {
    if (out !== undefined)
      checkOutputs(
        rates.map((cutRate) => join(out, `${stemOf(cutRate)}.json`)),
        [scenario],
      );
    for (const [index, cutRate] of rates.entries()) {
      const timeNs = parsed.time && (Math.max(0, deadlineMs - performance.now()) * 1e6) / (rates.length - index);
      const onProgress = (message: string): void => control.onProgress?.(`cut-rate ${cutRate}: ${message}`);
      const searched = signal?.aborted
        ? null
        : await subject.search(cutRate, { seed, runs, timeNs, signal, onProgress });
      const result = judge(subject, cutRate, budget, searched);
      const isKept = out !== undefined && result.worst !== null;
      judged.push(isKept ? { ...result, worst: saveWitness(result.worst, out, stemOf(cutRate)) } : result);
    }
  } finally {
    await subject.close();
  }
  const cutRates = withdrawnIfBoundBroken(judged);
  const command = ['audit', ...(typeof scenario === 'string' ? [scenario] : [])];
  return {
    ok: cutRates.every(({ verdict }) => verdict === 'safe'),
    kernel: subject.platform.kernel.name,
    hardware: subject.platform.hardware.name,
    budgetUs: toUs(budget),
    covers: subject.covers,
    gainWorkload: subject.showcase.words,
    cutRates,
    recommended: cutRates.findLast(({ verdict }) => verdict === 'safe')?.cutRate ?? null,
    interrupted: signal?.aborted ?? false,
    replay: replayLine(command, { ...options, workers: undefined, queue: undefined, out: undefined, seed }),
    warnings: [...warnings, ...subject.warnings],
  };
}

async function subjectOf(
  source: ScenarioSource | undefined,
  parsed: ParsedAudit,
  warnings: string[],
  control: Control,
): Promise<Subject> {
  const refuse = (options: readonly string[], reason: string): void => {
    const given = options.find((option) => option in parsed);
    if (given !== undefined) throw new InputError(`${flagName(given)}: ${reason}`);
  };
  const given = await resolvePlatform({ ...parsed, cutRate: undefined });
  if (source !== undefined) {
    refuse(
      [...Object.keys(envelopeShape), 'queue', 'chains', 'corpus'],
      'this is for an envelope, and a scenario is given',
    );
    const durationNs = parsed.duration === undefined ? {} : { durationNs: parsed.duration };
    return scenarioSubject(
      loadScenario(source, { ...given, ...durationNs }),
      await propertiesWith(parsed.plugin),
      parsed.victim,
    );
  }
  refuse(['victim', 'duration'], 'this is for a scenario, and none is given');
  const complete = completePlatform(given);
  warnings.push(...complete.warnings);
  const warn = control.onWarning ?? ((message: string): number => warnings.push(message));
  return envelopeSubject(complete.platform, resolveEnvelope(parsed), parsed.budget, parsed, warn);
}

/** `searched` is null if the audit was interrupted before this cut-rate. Its bound needs no search. */
export function judge(subject: Subject, cutRate: number, budgetNs: number, searched: Searched | null): CutRateResult {
  const { witness = null, candidates = 0, violations = [] } = searched ?? {};
  const platform = { ...subject.platform, cutRate };
  const bound = boundOver(platform, subject.envelopes);
  const waitNs = witness?.isEndless ? Infinity : (witness?.waitNs ?? 0);
  const boundNs = bound.boundNs ?? Infinity;
  // The bound assumes the rules that the properties state.
  const isSafe = boundNs <= budgetNs && violations.length === 0;
  const verdict = waitNs > budgetNs ? 'unsafe' : isSafe ? 'safe' : 'undecided';
  const { scenario, task } = subject.showcase;
  return {
    cutRate,
    verdict,
    ...boundFields(bound),
    worst: witness && waitWitness(witness),
    candidates,
    gain: task === null || searched === null ? null : measureGain({ ...scenario, cutRate }, task),
    remedies: boundNs <= budgetNs ? [] : remediesFor(platform, subject.envelopes, budgetNs),
    violations,
    boundBroken: waitNs > boundNs,
  };
}

/** One derivation gives every cut-rate's bound. If it fails once, nothing may rest on it. */
export function withdrawnIfBoundBroken(results: readonly CutRateResult[]): readonly CutRateResult[] {
  if (!results.some(({ boundBroken }) => boundBroken)) return results;
  return results.map((result) => ({
    ...result,
    verdict: result.verdict === 'unsafe' ? 'unsafe' : 'undecided',
    remedies: [],
  }));
}
