import { existsSync } from 'node:fs';
import { InputError } from '../../models/input-error.ts';
import { writeJson } from '../io/files.ts';
import { FORMAT_VERSION } from '../scenario/format-version.ts';
import { CONFIG_FILE } from './config.ts';

export interface InitOptions {
  /** Whether to replace a file that is there. */
  readonly force?: boolean;
}

const STARTER = {
  $schema: './node_modules/schedspec/schemas/config.schema.json',
  version: FORMAT_VERSION,
  kernel: '2.6.35',
  cutRate: 4,
  hz: 100,
  hardware: 'nexus-one',
  verify: { runs: 100 },
  audit: { budget: '2s', cutRates: '1..32', tasks: 2, nice: '-20..0', victimNice: 0, runs: 200, out: 'findings' },
};

/** Writes a config for `check`. */
export function init(file: string = CONFIG_FILE, { force = false }: InitOptions = {}): { readonly file: string } {
  if (!force && existsSync(file)) throw new InputError('it exists already. --force replaces it', { file });
  writeJson(file, STARTER);
  return { file };
}
