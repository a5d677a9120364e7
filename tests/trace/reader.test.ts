import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import type { EventBody, EventContext } from '../../src/trace/events.ts';
import { PageFilter } from '../../src/trace/page.ts';
import { readTrace } from '../../src/trace/reader.ts';
import { IDLE, recordedText, scratchFile, switchLine, traceFile } from './fixtures.ts';

async function read(content: string | Buffer) {
  const events: (EventBody & Partial<EventContext>)[] = [];
  const summary = await readTrace(scratchFile(content), (event, at) => events.push({ ...at, ...event }));
  return { ...summary, events };
}

const A = 'Binder:1-2 x';
const B = '->é [0]';
const RAW = `prev_comm=${A} prev_pid=12 prev_prio=120 prev_state=S ==> next_comm=${B} next_pid=13 next_prio=98`;
const SHORT = `${A}:12 [120] S ==> ${B}:13 [98]`;
const PLAIN = `  ${A}-12  [003] d..3  5.000100: sched_switch: ${RAW}`;

describe('the forms of a line', () => {
  it.each([
    ['ftrace without flags', `${A}-12 [003] 5.000100: sched_switch: ${RAW}`],
    ['4 flags', PLAIN],
    ['5 flags', `${A}-12 [003] d..3. 5.000100: sched_switch: ${RAW}`],
    ['7 flags', `${A}-12 [003] d...3.. 5.000100: sched_switch: ${RAW}`],
    ['a TGID', `${A}-12 (   11) [003] d..3 5.000100: sched_switch: ${RAW}`],
    ['an unknown TGID', `<...>-12 (-------) [003] d..3 5.000100: sched_switch: ${RAW}`],
    ['trace-cmd -R', `${A}-12 [003] 5.000100: sched_switch:    ${RAW.replace('S ==>', '1')}`],
    ['trace-cmd', `${A}-12 [003] 5.000100: sched_switch:         ${SHORT}`],
    ['trace-cmd -l -t', `${A}-12    3d..3. 5.000100000: sched_switch: ${SHORT}`],
    ['a trace-cmd instance', `mine: ${A}-12 [003] 5.000100: sched_switch: ${SHORT}`],
    ['perf', `  ${A}    12 [003] 5.000100:       sched:sched_switch: ${RAW}`],
    ['perf with pid/tid and a period', `${A} 11/12 [003] 5.000100:   1 sched:sched_switch: ${SHORT}`],
    ["a vendor's field", `${PLAIN} extra_prev_state=M`],
  ])('reads %s', async (_, text) => {
    const { events, damaged, startSeconds } = await read(text);
    const [prev, next] = [
      { comm: A, pid: 12, prio: 120 },
      { comm: B, pid: 13, prio: 98 },
    ];
    expect(events).toMatchObject([{ kind: 'switch', cpu: 3, pid: 12, state: 'asleep', prev, next }]);
    expect([damaged.count, startSeconds]).toEqual([0, 5.0001]);
  });

  it.each([
    `comm=${B} pid=13 prio=98 target_cpu=002`,
    `comm=${B} pid=13 prio=98 success=1 target_cpu=2`,
    `${B}:13 [98] success=1 CPU:002`,
    `${B}:13 [98] CPU:002`,
    `${B}:13 [98]<CANT FIND FIELD success> CPU:002`,
  ])('reads the wake-up %s', async (fields) => {
    const { events } = await read(`a-12 [003] 5.0: sched_wakeup: ${fields}\n${PLAIN}`);
    expect(events[0]).toMatchObject({ kind: 'wakeup', thread: { comm: B, pid: 13, prio: 98 }, targetCpu: 2 });
  });

  it.each(
    Object.entries({
      runnable: ['R', '0'],
      preempted: ['R+', '256', '4096'],
      asleep: ['S', 'D', 'I', 'D|K', '1', '2', '130', '1026'],
      dead: ['X', 'x', 'Z', '16', '64'],
    }),
  )('knows the states that mean %s', async (state, spellings) => {
    const { events } = await read(spellings.map((text) => switchLine(0, ['a', 1], text, IDLE)).join('\n'));
    expect(events).toMatchObject(spellings.map(() => ({ state })));
  });

  it('keeps nanoseconds after years of uptime, and all 64 bits of a vruntime', async () => {
    const charge = 'sched_stat_runtime: comm=a pid=1 runtime=7 [ns] vruntime=18446744073709551615 [ns]';
    const { events } = await read(
      `a-1 [0] 99999999.000000001: sched_switch: ${RAW}\na-1 [0] 99999999.000000008: ${charge}`,
    );
    expect(events[1]).toMatchObject({ timeNs: 7, runtimeNs: 7, vruntime: '18446744073709551615' });
  });
});

describe('the forms of a file', () => {
  const text = recordedText('6.1/two-hogs-cut1');
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const viewer = `<script>const sample = '${PLAIN}';\n${'x'.repeat(200_000)}</script>`;
  const block = (content: string): string =>
    `<script class="trace-data" type="application/text">\n${content}</script>\n`;
  const withoutLines = ({ events }: Awaited<ReturnType<typeof read>>) => events.map(({ line, ...event }) => event);

  it.each([
    ['gzip', gzipSync(text)],
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['UTF-16 in gzip', gzipSync(utf16)],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ["adb's CRCRLF", text.replaceAll('\n', '\r\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['no last line end', text.trimEnd()],
    ['atrace', `capturing trace... done\nTRACE:\n${text}`],
    ['atrace -z', Buffer.concat([Buffer.from('capturing trace... done\nTRACE:\n'), deflateSync(text)])],
    [
      'a systrace page',
      `<!DOCTYPE html>\n${viewer}${block('PROCESS DUMP\nroot 1\n')}${block(text)}${block('{"a": 1}')}`,
    ],
    [
      'an old systrace page',
      `<html>${viewer}<script>\nvar linuxPerfData = "\\\n${text.replaceAll('\n', '\\n\\\n')}";\n</script>`,
    ],
    ["Chrome's JSON", JSON.stringify({ traceEvents: [], systemTraceEvents: text })],
  ])('reads %s as it reads the plain text', async (_, content) => {
    const result = await read(content);
    expect(result.damaged.count).toBe(0);
    expect(withoutLines(result)).toEqual(withoutLines(await read(text)));
  });

  it('unwraps a page wherever its pieces are cut, and keeps the line numbers', () => {
    const page = `<html>\n${' '.repeat(300)}var linuxPerfData = "\\\n${'a "b" \\u00e9\\n\\\n'.repeat(40)}";\n<p>`;
    const filter = new PageFilter();
    const text = [...page].map((character) => filter.push(character, false)).join('') + filter.push('', true);
    expect(text).toBe(`\n\n${'a "b" é\n'.repeat(40)}\n`);
  });

  it('reads what a gzip file holds before it is cut short', async () => {
    const { switches } = await read(gzipSync(text).subarray(0, 4000));
    expect(switches).toBeGreaterThan(20);
    expect(switches).toBeLessThan((await read(text)).switches);
  });
});

describe('bad input', () => {
  it('counts and numbers damaged lines, and reads on', async () => {
    const lines = [
      PLAIN,
      'noise',
      PLAIN.replace('pid=12', 'pid=?'),
      PLAIN + PLAIN,
      PLAIN,
      'a-1 [000] 5.1: sched_sw',
      PLAIN.slice(0, -14),
    ];
    expect(await read(lines.join('\n'))).toMatchObject({ switches: 2, damaged: { count: 5, lines: [2, 3, 4, 6, 7] } });
  });

  it('takes a time that is years off as damage', async () => {
    const lines = [PLAIN, PLAIN.replace('5.000100', '4294967296.000100'), PLAIN];
    expect(await read(lines.join('\n'))).toMatchObject({ durationNs: 0, damaged: { lines: [2] } });
  });

  it('takes other events, stacks and lost-event lines as no damage', async () => {
    const others = [
      'a-1 [003] 5.1: cpu_idle: state=2',
      ' => schedule',
      '\tffffffff81 schedule+0x1 ([kernel.kallsyms])',
    ];
    const lost = ['CPU:3 [LOST 12 EVENTS]', 'CPU:3 [9 EVENTS DROPPED]', '##### CPU 3 buffer started ####'];
    expect(await read([PLAIN, ...others, ...lost].join('\n'))).toMatchObject({ losses: 3, damaged: { count: 0 } });
  });

  it.each([
    ['an empty file', '', /sched:sched_switch, sched:sched_wakeup/],
    ['other events only', 'a-1 [003] 5.1: cpu_idle: state=2', /sched:sched_switch/],
    ['trace.dat', Buffer.from('\x17\x08Dtracing6\0', 'latin1'), /trace-cmd report/],
    ['perf.data', 'PERFILE2h\0\0', /perf sched script/],
    ['a Perfetto trace', Buffer.from('0a5c32400a0c0806', 'hex'), /traceconv systrace/],
    ['damaged gzip', Buffer.from('1f8b0800000000000003ffffffff', 'hex'), /compressed data is damaged/],
    ['a counter for a clock', PLAIN.replace('5.000100', '5000100'), /:1: .*trace_clock/],
  ])('explains %s', async (_, content, reason) => {
    await expect(read(content)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(reason) });
  });

  it('names a file that is not there', async () => {
    await expect(readTrace(`${traceFile()}.none`, () => undefined)).rejects.toThrow(
      /\.none: cannot read it: no such file/,
    );
  });
});
