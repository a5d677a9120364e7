import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../../models/input-error.ts';
import { writeWhole } from '../io/files.ts';
import { cached, cacheEntry } from './cache.ts';
import { shippedFile } from './paths.ts';
import type { Requirement } from './requirements.ts';
import { runProgram } from './subprocess.ts';

export const DEBIAN_SOURCE = '/usr/src/linux-source-6.1.tar.xz';
const PATCH = shippedFile('mcfs-6.1.patch');
const CONFIG = shippedFile('guest.config');
/** About how many files this configuration compiles. It only scales the progress figure. */
const OBJECT_COUNT = 800;

export interface KernelBuild {
  readonly cache: string;
  readonly source: string;
  readonly onProgress: (message: string) => void;
}

function settingsOf(config: string): string[] {
  return config.split(/\r?\n/).filter((line) => /^(# )?CONFIG_/.test(line));
}

/** Kconfig drops a setting whose dependencies are unmet, without a word. */
export function droppedSettings(wanted: string, built: string): string[] {
  const present = new Set(settingsOf(built));
  return settingsOf(wanted).filter((line) =>
    line.startsWith('#') ? present.has(`${line.split(' ')[1]}=y`) : !present.has(line),
  );
}

function imageEntry(cache: string): string {
  const changes = readFileSync(PATCH, 'utf8').match(/^[+-].*/gm) ?? [];
  return cacheEntry(cache, 'bzImage-6.1', [...changes, ...settingsOf(readFileSync(CONFIG, 'utf8'))]);
}

/** Nothing, once the kernel is in the cache. */
export function buildRequirements({ cache, source }: KernelBuild): Requirement[] {
  if (existsSync(imageEntry(cache))) return [];
  return [
    [resolve(source), 'linux-source-6.1'],
    ['/usr/include/gelf.h', 'libelf-dev'],
    ['xz', 'xz-utils'],
    ['ld', 'binutils'],
    ...['tar', 'patch', 'make', 'gcc', 'flex', 'bison', 'bc', 'perl', 'gzip'].map((name) => [name, name] as const),
  ];
}

async function build(workshop: string, { cache, source, onProgress }: KernelBuild): Promise<string> {
  const tree = join(workshop, 'linux');
  // A kernel developer's ARCH, CROSS_COMPILE or KBUILD_OUTPUT must not steer this build.
  const env = { PATH: process.env['PATH'], LC_ALL: 'C', KBUILD_BUILD_USER: 'schedspec', KBUILD_BUILD_HOST: 'confirm' };
  const step = async (program: string, args: string[], onLine?: (line: string) => void): Promise<void> => {
    const { ending, output } = await runProgram(program, args, { cwd: tree, env, ...(onLine && { onLine }) });
    if (ending === 'succeeded') return;
    const log = join(cache, 'failed-build.log');
    writeWhole(log, `${output}\n`);
    const tail = output.split('\n').slice(-8).join('\n');
    throw new InputError(`the kernel build failed in ${program}; its whole output is in ${log}\n${tail}`);
  };

  onProgress(`building the kernel, once, into ${cache}: unpacking`);
  mkdirSync(tree);
  await step('tar', ['--extract', '--strip-components=1', '--no-same-owner', '--file', resolve(source)]);
  await step('patch', ['--batch', '--forward', '--fuzz=0', '-p1', '--input', PATCH]);

  onProgress('building the kernel: configuring');
  const wanted = readFileSync(CONFIG, 'utf8');
  await step('make', ['ARCH=x86', 'tinyconfig']);
  appendFileSync(join(tree, '.config'), wanted);
  await step('make', ['ARCH=x86', 'olddefconfig']);
  const dropped = droppedSettings(wanted, readFileSync(join(tree, '.config'), 'utf8'));
  if (dropped.length > 0) throw new InputError(`this source does not take ${dropped.join(', ')}`, { file: source });

  let objects = 0;
  await step('make', ['ARCH=x86', `-j${availableParallelism()}`, 'bzImage'], (line) => {
    if (!/^ {2}(CC|AS) /.test(line) || ++objects % (OBJECT_COUNT / 20) !== 0) return;
    onProgress(`building the kernel: ${Math.min(99, (100 * objects) / OBJECT_COUNT)} %`);
  });
  return join(tree, 'arch/x86/boot/bzImage');
}

/** The path of Debian's Linux 6.1 with the MCFS patch, which is built on first use. */
export function kernelImage(options: KernelBuild): Promise<string> {
  return cached(imageEntry(options.cache), (workshop) => build(workshop, options));
}
