import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../models/input-error.ts';
import { formatNs, MS, SECOND } from '../../models/time.ts';
import { fileError } from '../io/files.ts';
import { buildRequirements, DEBIAN_SOURCE, kernelImage } from './build-kernel.ts';
import { type DebianProgram, guestFiles, guestRequirements } from './guest-files.ts';
import { type Job, jobFiles } from './job.ts';
import { cacheDirectory, shippedFile } from './paths.ts';
import { CUT_RATE_FILE } from './plan.ts';
import { type Boot, boot, QEMU } from './qemu.ts';
import { requireAll } from './requirements.ts';
import { parseStartRecord, type StartRecord } from './start-record.ts';

export interface GuestOptions {
  readonly kernelImage?: string | undefined;
  readonly kernelSource?: string | undefined;
  readonly cacheDir?: string | undefined;
  /** In nanoseconds of the host's time. */
  readonly timeLimit?: number | undefined;
}

export interface Recording {
  readonly start: StartRecord;
  /** Ftrace text, gzipped. */
  readonly trace: Buffer;
}

export interface Failure {
  readonly reason: string;
  readonly console: string;
}

const BOOT_MAGIC = { offset: 0x202, text: 'HdrS' };

function checkImage(file: string): void {
  const magic = Buffer.alloc(BOOT_MAGIC.text.length);
  try {
    const descriptor = openSync(file, 'r');
    try {
      readSync(descriptor, magic, 0, magic.length, BOOT_MAGIC.offset);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError(error, file, 'read');
  }
  if (magic.toString('latin1') !== BOOT_MAGIC.text)
    throw new InputError("this is not an x86 kernel image: give the build's arch/x86/boot/bzImage", { file });
}

function programsOf(jobs: readonly Job[]): DebianProgram[] {
  const programs = jobs.flatMap(({ players, scenario }): DebianProgram[] => [
    ...(players.some(({ program }) => program === 'rt-app') ? ['rt-app' as const] : []),
    ...(scenario.hackbench?.groups ? ['hackbench' as const] : []),
  ]);
  return ['busybox', ...new Set(programs)];
}

/** About ten times what an idle host needs. */
function patienceNs(jobs: readonly Job[]): number {
  return jobs.reduce(
    (sum, job) => sum + 20 * SECOND + 10 * job.scenario.durationNs + job.expectedLines * MS,
    60 * SECOND,
  );
}

function failureReason({ ending, console }: Boot, log: string | undefined, limitNs: number): string {
  if (log?.includes(CUT_RATE_FILE))
    return `this kernel has no cut-rate: build it with ${shippedFile('mcfs-6.1.patch')}`;
  if (log !== undefined) return `the guest could not play it: ${log.trim().split('\n').slice(-3).join('; ')}`;
  if (ending === 'timed-out')
    return `the guest was ended at its time limit of ${formatNs(limitNs)}; raise that with --time-limit`;
  const cause = /^schedspec: (.*)|(Kernel panic.*)|^(qemu.*)/m.exec(console)?.slice(1).find(Boolean);
  return `the guest stopped early${cause === undefined ? '' : `: ${cause}`}`;
}

function outcomeOf(result: Boot, index: number, limitNs: number): Recording | Failure {
  const [start, trace, log] = ['start', 'trace.gz', 'log'].map((name) => result.received.get(`/jobs/${index}/${name}`));
  if (start && trace) return { start: parseStartRecord(start.toString()), trace };
  return { reason: failureReason(result, log?.toString(), limitNs), console: `${result.console}\n${log ?? ''}` };
}

/** Plays the jobs one after another in one boot. It builds the kernel first, if need be. */
export async function playInGuest(
  jobs: readonly Job[],
  options: GuestOptions,
  onProgress: (message: string) => void,
): Promise<(Recording | Failure)[]> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new InputError("confirm needs an x86-64 Linux host, since the guest runs the host's own programs");
  }
  if (options.kernelImage !== undefined) checkImage(options.kernelImage);
  const build = { cache: cacheDirectory(options.cacheDir), source: options.kernelSource ?? DEBIAN_SOURCE, onProgress };
  const programs = programsOf(jobs);
  requireAll([
    QEMU,
    ...guestRequirements(programs),
    ...(options.kernelImage === undefined ? buildRequirements(build) : []),
  ]);

  const files = await guestFiles(programs, build.cache);
  const image = options.kernelImage ?? (await kernelImage(build));
  jobs.forEach((job, index) =>
    jobFiles(job).forEach(([name, content]) => files.set(`/jobs/${index}/${name}`, content)),
  );
  const limitNs = options.timeLimit ?? patienceNs(jobs);
  onProgress('running the guest');
  const result = await boot(files, image, limitNs / MS);
  return jobs.map((_, index) => outcomeOf(result, index, limitNs));
}
