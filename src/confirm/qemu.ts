import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { cpioArchive } from './cpio.ts';
import type { Files } from './guest-files.ts';
import type { Requirement } from './requirements.ts';
import { runProgram, type ProgramResult } from './subprocess.ts';

export const QEMU: Requirement = ['qemu-system-x86_64', 'qemu-system-x86'];

/** Under `-icount` the time-stamp counter cannot drift, so the kernel need not wake a thread to watch it. */
const COMMAND_LINE = 'console=ttyS0 quiet panic=-1 reboot=t tsc=reliable mitigations=off';

/** No KVM, network, disk or display. An instruction takes 4 ns of guest time, and idle time is skipped. */
export function qemuArguments(image: string): string[] {
  return [
    ...['-nodefaults', '-no-user-config', '-accel', 'tcg', '-nic', 'none', '-display', 'none', '-no-reboot'],
    ...['-smp', '1', '-m', '512', '-icount', 'shift=2,sleep=off', '-rtc', 'base=2020-01-01,clock=vm'],
    ...['-kernel', resolve(image), '-initrd', 'initramfs', '-append', COMMAND_LINE],
    ...['-serial', 'stdio', '-debugcon', 'file:sent'],
  ];
}

/** Undoes `kernel/guest/send`. A file that was cut short is left out. */
export function receivedFiles(stream: Buffer): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (let at = 0; ;) {
    const start = stream.indexOf('\n', at) + 1;
    const [, size, name] = /^(\d+) (.+)\n$/.exec(stream.toString('latin1', at, Math.max(at, start))) ?? [];
    at = start + Number(size);
    if (name === undefined || at > stream.length) return files;
    files.set(name, stream.subarray(start, at));
  }
}

export interface Boot {
  readonly ending: ProgramResult['ending'];
  /** The guest's console, with QEMU's own complaints. */
  readonly console: string;
  readonly received: ReadonlyMap<string, Buffer>;
}

export async function boot(files: Files, image: string, timeLimitMs: number): Promise<Boot> {
  const cwd = mkdtempSync(join(tmpdir(), 'schedspec-guest-'));
  try {
    writeFileSync(join(cwd, 'initramfs'), cpioArchive(files));
    const { ending, output } = await runProgram(QEMU[0], qemuArguments(image), { cwd, timeLimitMs });
    const sent = join(cwd, 'sent');
    return { ending, console: output, received: receivedFiles(existsSync(sent) ? readFileSync(sent) : Buffer.of()) };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
