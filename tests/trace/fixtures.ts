import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { afterAll } from 'vitest';

const RECORDED = fileURLToPath(new URL('../fixtures/kernel-traces', import.meta.url));

/** Such as `2.6.35/two-hogs-cut1`. */
export const CASES = ['2.6.35', '6.1'].flatMap((kernel) =>
  readdirSync(join(RECORDED, kernel))
    .filter((file) => file.endsWith('.trace.gz'))
    .map((file) => `${kernel}/${file.replace('.trace.gz', '')}`),
);

export const recorded = (name: string, ending = 'trace.gz'): string => join(RECORDED, `${name}.${ending}`);
export const recordedText = (name: string): string => gunzipSync(readFileSync(recorded(name))).toString();

const folder = mkdtempSync(join(tmpdir(), 'schedspec-trace-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

export function scratchFile(content: string | Buffer): string {
  const file = join(folder, `${files++}`);
  writeFileSync(file, content);
  return file;
}

/** A thread as `[comm, pid, prio]`. */
export type Who = readonly [string, number, number?];
export const IDLE: Who = ['swapper/0', 0];

export function line(us: number, [comm, pid]: Who, event: string, cpu = 0, flags = 'd..2'): string {
  return `${comm}-${pid} [00${cpu}] ${flags} ${(100 + us / 1e6).toFixed(6)}: ${event}`;
}

const fields = ([comm, pid, prio = 120]: Who, prefix = ''): string =>
  `${prefix}comm=${comm} ${prefix}pid=${pid} ${prefix}prio=${prio}`;

export function switchLine(us: number, prev: Who, state: string, next: Who, cpu = 0): string {
  return line(us, prev, `sched_switch: ${fields(prev, 'prev_')} prev_state=${state} ==> ${fields(next, 'next_')}`, cpu);
}

export function wakeLine(
  us: number,
  by: Who,
  woken: Who,
  { event = 'wakeup', cpu = 0, target = 0, flags = 'd..2' } = {},
): string {
  return line(us, by, `sched_${event}: ${fields(woken)} target_cpu=00${target}`, cpu, flags);
}

export const traceFile = (...lines: string[]): string => scratchFile(`${lines.join('\n')}\n`);
