/** The library. Each command is a function here, which takes the command's flags as options and returns its JSON. */
export { InputError } from '../models/input-error.ts';
export type { PlatformOptions } from './options/platform-options.ts';
export type { RunResult } from './run/result.ts';
export { run, type RunOptions } from './run/run.ts';
export type { ScenarioJson } from './scenario/write-scenario.ts';
export { listFaults, verify, type VerifyOptions, type VerifyResult } from './verify/verify.ts';
