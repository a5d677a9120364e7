/** The library. Each command is a function here, which takes the command's flags as options and returns its JSON. */
export { InputError } from '../models/input-error.ts';
export type { PlatformOptions } from './options/platform-options.ts';
export { prove, type ProveOptions, type ProveResult } from './prove/prove.ts';
export type { RunResult } from './run/result.ts';
export { run, type RunOptions } from './run/run.ts';
export type { ScenarioJson } from './scenario/write-scenario.ts';
export { listFaults, verify, type VerifyOptions, type VerifyResult } from './verify/verify.ts';
export { type Conformance, conform, type ConformOptions } from './conform/conform.ts';
export { calibrate, type CalibrateOptions, type Calibration } from './trace/calibrate/calibrate.ts';
export { type ImportedTrace, type ImportOptions, importTrace } from './trace/import/import.ts';
export { inspect, type Inspection } from './trace/inspect.ts';
export { reproduce, type ReproduceOptions, type ReproduceResult } from './reproduce/reproduce.ts';
export { type AdmissionResult, admit } from './admission/admit.ts';
export { type DependenciesOptions, type DependenciesResult, findDependencies } from './dependencies/dependencies.ts';
export { fuzz, type FuzzOptions, type FuzzResult } from './fuzz/fuzz.ts';
