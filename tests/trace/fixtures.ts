import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { RECORDINGS, tempFolder } from '../helpers.ts';

export const recorded = (name: string, ending = 'trace.gz'): string => join(RECORDINGS, `${name}.${ending}`);
export const recordedText = (name: string): string => gunzipSync(readFileSync(recorded(name))).toString();

const folder = tempFolder();
// Several test files share this module, so no one file's end may remove the folder.
process.once('exit', () => rmSync(folder, { recursive: true }));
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
