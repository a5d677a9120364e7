import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Command } from 'commander';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { addConfirmCommand } from '../../src/cli/commands/confirm.ts';
import { confirm, confirmRandom } from '../../src/confirm/confirm.ts';
import { parseStartRecord } from '../../src/confirm/start-record.ts';
import { confirmText, randomText } from '../../src/confirm/text.ts';
import { conform } from '../../src/conform/conform.ts';
import { readJson, ROOT, tempFolder } from '../helpers.ts';

// A stand-in for QEMU sends what a real guest once sent, so the guest's programs need not be built.
vi.mock('../../src/confirm/guest-files.ts', () => ({ guestRequirements: () => [], guestFiles: async () => new Map() }));
// A true mismatch spends the whole sweep, which takes seconds.
vi.mock('../../src/confirm/agreement.ts', async (original) => {
  const actual = await original();
  return { ...actual, compareFigures: (...figures) => actual.compareFigures(...figures, 64) };
});

const STEM = join(ROOT, 'tests/fixtures/confirm/family');
const SCENARIO = `${STEM}.json`;
const START = gunzipSync(readFileSync(`${STEM}.start.txt.gz`)).toString();
const TRACE = readFileSync(`${STEM}.trace.gz`);

let folder;
let options;
beforeEach(() => {
  folder = tempFolder();
  options = { kernelImage: join(folder, 'bzImage'), out: join(folder, 'out') };
  writeFileSync(options.kernelImage, `${' '.repeat(0x202)}HdrS`);
  vi.stubEnv('PATH', folder);
  vi.spyOn(process, 'platform', 'get').mockReturnValue('linux');
  vi.spyOn(process, 'arch', 'get').mockReturnValue('x64');
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  process.exitCode = undefined;
  rmSync(folder, { recursive: true, force: true });
});

function guestSends(files, script = '') {
  const frames = Object.entries(files).map(([name, content]) => [
    `${Buffer.byteLength(content)} /jobs/0/${name}\n`,
    content,
  ]);
  const stream = join(folder, 'stream');
  writeFileSync(stream, Buffer.concat(frames.flat().map((part) => Buffer.from(part))));
  const program = `#!${process.execPath}\nrequire('fs').copyFileSync(${JSON.stringify(stream)}, 'sent');\n${script}`;
  writeFileSync(join(folder, 'qemu-system-x86_64'), program, { mode: 0o755 });
}

describe('a recorded run', () => {
  beforeEach(() => guestSends({ start: START, 'trace.gz': TRACE }));

  it('agrees, and names each fork as the model does', async () => {
    const result = await confirm(SCENARIO, options);
    expect(result).toMatchObject({ agrees: true, conformance: { divergences: 0, undetermined: 0 } });
    expect(Object.keys(result.kernel.tasks)).toEqual(['victim', 'parent', 'a-0', 'b-0', 'a-1', 'b-1']);
    expect(result.kernel.tasks['a-1'].cpuUs / 40_000).toBeCloseTo(1, 1);
    expect(result.kernel.tasks['b-1'].cpuUs / 5_000).toBeCloseTo(1, 1);
    const totalUs = Object.values(result.kernel.tasks).reduce((sum, { cpuUs }) => sum + cpuUs, 0);
    expect(totalUs / 300_000).toBeCloseTo(1, 2);
    expect(confirmText(result, '')).toMatch(/^Linux 6\.1\.\d+ in QEMU, HZ=100, cut-rate 16[^]*\nAGREES /);
  });

  it('names the tasks whose figures agree only after a sweep', async () => {
    const result = { ...(await confirm(SCENARIO, options)), reproduced: false, unreproduced: [...'abcdefg'] };
    expect(confirmText(result, '')).toContain('those of "a", "b", "c", "d", "e" and 2 more were not reproduced');
  });

  it('is kept in files that conform reads', async () => {
    const { files, conformance } = await confirm(SCENARIO, options);
    expect(await conform(files.scenario, files.trace, { start: files.start })).toEqual(conformance);
  });

  it('diverges at another cut-rate', async () => {
    const result = await confirm(SCENARIO, { ...options, cutRate: 15 });
    expect(result).toMatchObject({ agrees: false, conformance: { firstDivergence: { check: 'vruntime' } } });
    expect(confirmText(result, 'the command')).toMatch(
      /DIVERGES[^]*first on line \d+: the vruntime[^]*replay: the command$/,
    );
  });

  it('diverges by its figures alone if the workload is another', async () => {
    const scenario = readJson(SCENARIO);
    scenario.tasks.a.run = 20_000;
    const result = await confirm(scenario, options);
    expect(result).toMatchObject({ agrees: false, reproduced: false, conformance: { divergences: 0 } });
    expect(result.mismatches).toContainEqual(expect.objectContaining({ task: 'a-0', figure: 'cpuUs' }));
  });

  it('is compared with the model of 6.1 at HZ=100, whatever the scenario is for, and says so', async () => {
    const result = await confirm(SCENARIO, {
      ...options,
      kernel: '2.6.35',
      hz: 250,
      sysctl: { sched_compat_yield: 1 },
    });
    expect(result.agrees).toBe(true);
    expect(result.model.tasks).toEqual((await confirm(SCENARIO, options)).model.tasks);
    expect(result.notes.join('\n')).toMatch(/for kernel 2\.6\.35, but 6\.1[^]*HZ=250[^]*no sched_compat_yield/);
  });

  it('has the start state to the nanosecond', () => {
    const { threadIds, tickNs, zeroNs, state } = parseStartRecord(START);
    const [victim, parent] = threadIds.map((id) => state.tasks.find(({ pid }) => pid === id));
    const [group] = state.groups;
    expect([tickNs, zeroNs % tickNs]).toEqual([10_000_000, 0]);
    expect(victim).toMatchObject({ comm: 'victim', group: '/bg', prio: 120, vruntime: group.minVruntime });
    expect(parent).toMatchObject({ comm: 'parent', group: '/', prio: 115, vruntime: state.minVruntime });
    expect(group).toMatchObject({ path: '/bg', vruntime: state.minVruntime });
  });
});

describe('a guest that brings nothing back gives no verdict', () => {
  it('when it hangs, and its console is kept', async () => {
    guestSends({}, 'console.log("last words"); setInterval(() => {}, 1000)');
    const result = await confirm(SCENARIO, { ...options, timeLimit: '2s' });
    expect(result).toMatchObject({ agrees: null, reason: expect.stringContaining('time limit of 2 s') });
    expect(readFileSync(result.files.console, 'utf8')).toContain('last words');
  });

  it.each([
    [{ start: START }, 'console.log("Kernel panic - not syncing")', /stopped early: Kernel panic/],
    [{}, 'console.log("schedspec: this kernel lacks FTRACE")', /stopped early: this kernel lacks FTRACE/],
    [{ log: 'stage: cannot write 16 to /proc/sys/kernel/sched_cut_rate' }, '', /no cut-rate.*mcfs-6\.1\.patch/],
    [{ log: 'the trace outgrew its buffer\n' }, '', /could not play it: the trace outgrew its buffer$/],
  ])('case %#', async (files, script, reason) => {
    guestSends(files, script);
    expect(await confirm(SCENARIO, options)).toMatchObject({ agrees: null, reason: expect.stringMatching(reason) });
  });

  it('under --random, which then stops', async () => {
    guestSends({});
    const result = await confirmRandom({ ...options, random: 25, seed: 7 });
    expect(result).toMatchObject({ agrees: null, workloads: 0 });
    expect(result.failures.map(({ seed }) => seed)).toEqual([7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
    expect(randomText(result, (seed) => `again ${seed}`)).toMatch(/replay: again 16\n\nUNDECIDED {2}0 random/);
  });
});

describe('before any boot', () => {
  it('a missing QEMU is named, with its package', async () => {
    await expect(confirm(SCENARIO, options)).rejects.toThrow(
      /needs qemu-system-x86_64[^]*apt-get install qemu-system-x86$/,
    );
  });

  it('a missing source is named, and nothing is cached', async () => {
    const build = { kernelSource: join(folder, 'absent.tar.xz'), cacheDir: join(folder, 'cache') };
    await expect(confirm(SCENARIO, build)).rejects.toThrow(/absent\.tar\.xz[^]*apt-get install .*linux-source-6\.1/);
    expect(existsSync(build.cacheDir)).toBe(false);
  });

  it.each([
    ['absent', /absent: cannot read it: no such file/],
    ['.', /cannot read it/],
    ['vmlinux', /vmlinux: this is not an x86 kernel image/],
  ])('the image %s is refused', async (name, message) => {
    writeFileSync(join(folder, 'vmlinux'), '\x7fELF');
    await expect(confirm(SCENARIO, { kernelImage: join(folder, name) })).rejects.toThrow(message);
  });
});

describe('the command', () => {
  async function command(...words) {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const program = new Command().exitOverride();
    addConfirmCommand(program);
    await program.parseAsync(['confirm', ...words, '--kernel-image', options.kernelImage], { from: 'user' });
    return { code: process.exitCode, output: write.mock.calls.map(([text]) => text).join('') };
  }

  it('exits with 0, 1 or 3, and unasked keeps only what does not agree', async () => {
    const before = process.cwd();
    process.chdir(folder);
    try {
      guestSends({ start: START, 'trace.gz': TRACE });
      const { code, output } = await command(SCENARIO, '--json');
      expect([code, JSON.parse(output).agrees, existsSync('findings')]).toEqual([0, true, false]);
      expect((await command(SCENARIO, '--cut-rate', '15')).code).toBe(1);
      expect(readdirSync('findings')).toContain('family-confirm.trace.gz');
      guestSends({});
      expect((await command(SCENARIO)).code).toBe(3);
    } finally {
      process.chdir(before);
    }
  });

  it.each([
    [[], /either a scenario file or --random/],
    [[SCENARIO, '--random', '3'], /either a scenario file or --random/],
    [[SCENARIO, '--seed', '3'], /--seed: it goes with --random/],
    [['--random', '0'], /--random: must be a whole number/],
    [[SCENARIO, '--player', 'rt-app'], /rt-app 1\.0 has no "fork"/],
    [[SCENARIO, '--time-limit', '5'], /--time-limit: must be a time with its unit/],
  ])('refuses %j', async (words, message) => {
    await expect(command(...words)).rejects.toThrow(message);
  });
});
