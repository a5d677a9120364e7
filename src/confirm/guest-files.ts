import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../models/input-error.ts';
import { cached, cacheEntry } from './cache.ts';
import { shippedFile } from './paths.ts';
import { pathOf, type Requirement } from './requirements.ts';
import { runProgram } from './subprocess.ts';

export type Files = Map<string, Buffer | string>;

const OWN_PROGRAMS = ['stage', 'player', 'send'];
const DEBIAN_PACKAGES = { busybox: 'busybox-static', 'rt-app': 'rt-app', hackbench: 'rt-tests' } as const;
export type DebianProgram = keyof typeof DEBIAN_PACKAGES;

export function guestRequirements(programs: readonly DebianProgram[]): Requirement[] {
  return [
    ['gcc', 'gcc'],
    ['/usr/include/pthread.h', 'libc6-dev'],
    ['ldd', 'libc-bin'],
    ...programs.map((name) => [name, DEBIAN_PACKAGES[name]] as const),
  ];
}

function compiled(name: string, cache: string): Promise<string> {
  const folder = shippedFile(`guest/${name}`);
  const files = readdirSync(folder)
    .sort()
    .map((file) => join(folder, file));
  const sources = files.filter((file) => file.endsWith('.c'));
  const recipe = [...files, shippedFile('guest/common.h')].map((file) => readFileSync(file, 'utf8'));
  return cached(cacheEntry(cache, name, recipe), async (workshop) => {
    const product = join(workshop, name);
    const { ending, output } = await runProgram('gcc', ['-O2', '-static', '-s', '-pthread', ...sources, '-o', product]);
    if (ending !== 'succeeded') throw new InputError(`gcc cannot build it:\n${output}`, { file: folder });
    return product;
  });
}

/** The paths in `ldd`'s output. A static program has none. */
export function sharedLibraries(lddOutput: string): string[] {
  return [...lddOutput.matchAll(/(\/.*) \(0x[\da-f]+\)$/gm)].map(([, path]) => path ?? '');
}

/** The guest's root file system, less its jobs. */
export async function guestFiles(programs: readonly DebianProgram[], cache: string): Promise<Files> {
  const files: Files = new Map([['/init', readFileSync(shippedFile('guest/init'))]]);
  for (const name of OWN_PROGRAMS) files.set(`/bin/${name}`, readFileSync(await compiled(name, cache)));
  for (const name of programs) {
    const path = pathOf([name, DEBIAN_PACKAGES[name]]);
    files.set(`/bin/${name}`, readFileSync(path));
    const { output } = await runProgram('ldd', [path], { env: { PATH: process.env['PATH'] } });
    for (const library of sharedLibraries(output)) files.set(library, readFileSync(library));
  }
  // The C library opens this by name when a thread exits, as one does in rt-app's calibration.
  const unwinder = '/lib/x86_64-linux-gnu/libgcc_s.so.1';
  if (programs.includes('rt-app')) files.set(unwinder, readFileSync(pathOf([unwinder, 'libgcc-s1'])));
  return files;
}
