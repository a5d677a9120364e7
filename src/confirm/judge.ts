import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Scenario } from '../../models/scenario.ts';
import { PROPERTIES } from '../../properties/index.ts';
import { watchRun } from '../../properties/watch.ts';
import { type Conformance, replayTrace } from '../conform/conform.ts';
import { writeJson, writeWhole } from '../io/files.ts';
import { type RunResult, runResult } from '../run/result.ts';
import { scenarioToJson } from '../scenario/write-scenario.ts';
import { compareFigures, type Comparison } from './agreement.ts';
import { differences, onBootedKernel } from './booted.ts';
import type { Failure, Recording } from './guest.ts';
import type { Job } from './job.ts';
import { type KernelFigures, observe } from './kernel-figures.ts';

/** A recorded case, in files that `conform` and `inspect` read. */
export interface CaseFiles {
  readonly scenario: string;
  readonly trace: string;
  readonly start: string;
}

export interface Confirmation extends Comparison {
  /** The trace has no divergence from the model, and every figure is within the tolerance. */
  readonly agrees: boolean;
  /** What `run` gives for the scenario on the booted kernel. */
  readonly model: RunResult;
  readonly kernel: KernelFigures;
  /** Null if the run has too many events for a full trace. */
  readonly conformance: Conformance | null;
  readonly booted: {
    readonly release: string;
    readonly hz: number;
    readonly cutRate: number;
    readonly player: Job['player'];
  };
  readonly notes: readonly string[];
  readonly files: CaseFiles | null;
}

/** The guest brought nothing back, so there is no verdict. */
export interface GuestFailure {
  readonly agrees: null;
  readonly reason: string;
  readonly files: { readonly scenario: string; readonly console: string };
}

export interface Trial {
  /** As the user gave it. */
  readonly scenario: Scenario;
  readonly job: Job;
  readonly isOwnImage: boolean;
  /** How the paths of its files begin. They are written if it does not agree, or else if asked for. */
  readonly stem: string;
  readonly keep: boolean;
}

function writeCase(stem: string, scenario: Scenario, { start, trace }: Recording): CaseFiles {
  const files = { scenario: `${stem}.json`, trace: `${stem}.trace.gz`, start: `${stem}.start.json` };
  writeJson(files.scenario, scenarioToJson(scenario));
  writeJson(files.start, start.state);
  writeWhole(files.trace, trace);
  return files;
}

async function judgeRecording(trial: Trial, recording: Recording, scratch: string): Promise<Confirmation> {
  const { job, isOwnImage, stem } = trial;
  const { start } = recording;
  const scenario = onBootedKernel(trial.scenario, isOwnImage, start);
  const played = { ...job.scenario, hz: scenario.hz, hardware: scenario.hardware };
  const { trace } = writeCase(join(scratch, 'case'), played, recording);

  const model = runResult(watchRun(scenario, PROPERTIES));
  const { kernel, bystanders } = await observe(scenario, start, trace);
  const comparison = compareFigures(scenario, model.tasks, kernel.tasks, bystanders);
  const conformance = job.detail === 'full' ? await replayTrace(played, trace, start.state) : null;
  const agrees = comparison.mismatches.length === 0 && (conformance === null || conformance.verdict === 'agrees');

  const files = trial.keep || !agrees ? writeCase(stem, played, recording) : null;
  if (files) writeJson(`${stem}.observed.json`, kernel);
  const booted = { release: start.release, hz: scenario.hz, cutRate: scenario.cutRate, player: job.player };
  const notes = [...differences(trial.scenario, scenario, start), ...job.notes, ...(conformance?.warnings ?? [])];
  return { agrees, model, kernel, ...comparison, conformance, booted, notes, files };
}

function keepFailure({ stem, scenario }: Trial, { reason, console }: Failure): GuestFailure {
  const files = { scenario: `${stem}.json`, console: `${stem}.console.txt` };
  writeJson(files.scenario, scenarioToJson(scenario));
  writeWhole(files.console, console);
  return { agrees: null, reason, files };
}

/** Holds what came back from the guest against the model. */
export async function judge(trial: Trial, outcome: Recording | Failure): Promise<Confirmation | GuestFailure> {
  if ('reason' in outcome) return keepFailure(trial, outcome);
  const scratch = mkdtempSync(join(tmpdir(), 'schedspec-case-'));
  try {
    return await judgeRecording(trial, outcome, scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
