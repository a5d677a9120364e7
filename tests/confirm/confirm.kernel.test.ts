import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { DEBIAN_SOURCE, kernelImage } from '../../src/confirm/build-kernel.ts';
import { confirm, confirmRandom } from '../../src/confirm/confirm.ts';
import { cacheDirectory } from '../../src/confirm/paths.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { readJson, RECORDINGS, ROOT, tempFolder } from '../helpers.ts';

const MINUTE_MS = 60_000;
const MONOPOLY = join(RECORDINGS, '6.1/sleeper-monopoly-cut16.json');

const play = (tasks, settings = {}, options = {}, global = {}) =>
  confirm(
    { schedspec: { kernel: '6.1', ...settings }, tasks, global: { duration: 1, ...global } },
    { out: tempFolder(), ...options },
  );

const EXACT = { agrees: true, reproduced: true, conformance: { divergences: 0 } };

// The first call builds the kernel, if the cache has none, or names what the machine lacks.
beforeAll(() => play({ t: { run: 1000 } }), 60 * MINUTE_MS);

describe('on a real kernel', { timeout: 10 * MINUTE_MS }, () => {
  it('the command shows the sleeper monopoly from both sides, played by rt-app', async () => {
    const words = ['--import', 'tsx', 'src/bin.ts', 'confirm', MONOPOLY, '--json'];
    const result = JSON.parse((await promisify(execFile)(process.execPath, words, { cwd: ROOT })).stdout);
    expect(result).toMatchObject({ ...EXACT, booted: { player: 'rt-app', cutRate: 16 } });
    for (const side of [result.model, result.kernel]) expect(side.tasks.victim.maxWaitUs / 4_160_000).toBeCloseTo(1, 2);
  });

  // The sleeper's credit lasts at most 16.6 s, unless charges round to nothing.
  it('a yield loop starves its victim to the end of the run', async () => {
    const result = await confirm(join(ROOT, 'examples/witnesses/6.1-yield-loop.json'), { out: tempFolder() });
    expect(result).toMatchObject({ agrees: true, reproduced: true, conformance: null });
    expect(result.kernel.tasks.victim.maxWaitUs).toBeGreaterThan(19_990_000);
  });

  it.each([1, 4, 16])("the fuzzer's worst witness at cut-rate %i starves its victim as long", async (cutRate) => {
    const file = join(ROOT, `examples/witnesses/6.1-cut${cutRate}.json`);
    const { agrees, unreproduced, model, kernel } = await confirm(file, { out: tempFolder() });
    expect(agrees).toBe(true);
    expect(unreproduced).not.toContain('victim');
    expect(kernel.tasks.victim.maxWaitUs / model.tasks.victim.maxWaitUs).toBeCloseTo(1, 2);
  });

  describe.each(['rt-app', 'own'])('%s', (player) => {
    it('runs for as long as it is told, from a level start at the chosen tick phase', async () => {
      const tasks = {
        a: { loop: 1, priority: 19, taskgroup: '/x/y', run: 200_000 },
        b: { loop: 3, policy: 'SCHED_IDLE', delay: 300_000, runtime: 50_000, sleep: 1000 },
      };
      const result = await play(tasks, { hardware: { extends: 'ideal', tickPhaseUs: 3000 } }, { player });
      expect(result).toMatchObject(EXACT);
      expect(result.kernel.tasks.a.cpuUs / 200_000).toBeCloseTo(1, 2);
      expect(result.kernel.tasks.b.cpuUs / 150_000).toBeCloseTo(1, 2);
      const start = readJson(result.files.start);
      const minimumOf = (path) => start.groups.find((group) => group.path === path)?.minVruntime ?? start.minVruntime;
      for (const { group, vruntime } of start.tasks.filter(({ comm }) => comm in tasks))
        expect(vruntime).toBe(minimumOf(group));
      expect(new Set(start.groups.map(({ vruntime }) => vruntime))).toEqual(new Set([minimumOf('/'), minimumOf('/x')]));
      const trace = gunzipSync(readFileSync(result.files.trace)).toString();
      expect(/\.\d\d(\d\d)\d\d: sched_waking: comm=a /.exec(trace)[1]).toBe('70');
    });

    it('plays conditions, timers and an inheriting mutex', async () => {
      const fifo = (priority) => ({ policy: 'SCHED_FIFO', priority });
      const tasks = {
        producer: {
          ...fifo(99),
          run: 1000,
          lock: 'm',
          signal: 'c',
          unlock: 'm',
          resume: 'helper',
          timer: { ref: 't', period: 50_000, mode: 'absolute' },
        },
        consumer: { ...fifo(50), lock: 'm', wait: { ref: 'c', mutex: 'm' }, unlock: 'm', run: 9000 },
        helper: { suspend: '', lock: 'm', run: 6000, unlock: 'm', yield: '' },
        hog: { priority: 5, run: 100_000 },
      };
      const result = await play(tasks, {}, { player }, { pi_enabled: true });
      expect(result).toMatchObject(EXACT);
      expect(result.kernel.tasks.consumer.cpuUs / (19 * 9000)).toBeCloseTo(1, 1);
      expect(result.kernel.tasks.helper.cpuUs / (19 * 6000)).toBeCloseTo(1, 1);
    });

    it('takes names that a shell would run', async () => {
      const name = '$(reboot -f); `x` "\n';
      const result = await play(
        { [name]: { taskgroup: `/../${name}`, lock: name, run: 1000, unlock: name }, 1: { run: 1000 } },
        {},
        { player },
      );
      expect(result.agrees).toBe(true);
      expect(result.kernel.tasks[name].cpuUs / 500_000).toBeCloseTo(1, 1);
    });
  });

  it('plays barriers, semaphores, forks and changes of policy', async () => {
    const tasks = {
      worker: { instance: 2, run: 10_000, barrier: 'b', sem_post: 's', sleep: 80_000 },
      boss: {
        loop: 4,
        sem_wait: 's',
        fork: 'child',
        setscheduler: { task: 'worker-1', policy: 'SCHED_RR', priority: 3 },
      },
      child: { instance: 0, loop: 1, delay: 500_000, policy: 'SCHED_FIFO', taskgroup: '/g', run: 30_000 },
    };
    const result = await play(tasks);
    expect(result).toMatchObject({ agrees: true, booted: { player: 'own' } });
    expect(result.kernel.tasks['child-3'].cpuUs / 30_000).toBeCloseTo(1, 1);
  });

  it('ends a run in which a task spins at the top priority with no throttling', async () => {
    const tasks = { victim: { run: 1000 }, spinner: { policy: 'SCHED_FIFO', priority: 99, run: 1000 } };
    const result = await play(tasks, { sysctl: { sched_rt_runtime_us: -1 } });
    expect(result).toMatchObject({ ...EXACT, kernel: { tasks: { victim: { cpuUs: 0 } } } });
  });

  it('gives a round-robin task its slice from the first turn', async () => {
    const tasks = { rr: { instance: 2, policy: 'SCHED_RR', run: 1000 } };
    const result = await play(tasks, { sysctl: { sched_rr_timeslice_ms: 20, sched_rt_runtime_us: -1 } });
    expect(result).toMatchObject(EXACT);
    expect(result.kernel.tasks['rr-1'].maxWaitUs / 20_000).toBeCloseTo(1, 1);
  });

  it('runs the real hackbench', async () => {
    const result = await confirm(join(RECORDINGS, '6.1/hackbench-alarm-cut16.json'), { out: tempFolder() });
    expect(result).toMatchObject({ agrees: true, conformance: { undetermined: 0 } });
    expect(result.kernel.contextSwitches).toBeGreaterThan(300);
  });

  it("boots a user's image, and finds that a wrong model of it diverges", async () => {
    const image = await kernelImage({ cache: cacheDirectory(), source: DEBIAN_SOURCE, onProgress: () => undefined });
    const kernel = { ...KERNELS['6.1'], name: 'no-credit', sleeperCreditNs: () => 0 };
    const cacheDir = tempFolder();
    const result = await confirm(MONOPOLY, { kernel, kernelImage: image, cacheDir, player: 'own', out: tempFolder() });
    expect(result).toMatchObject({ agrees: false, conformance: { verdict: 'diverged' } });
    expect(result.mismatches).toContainEqual(expect.objectContaining({ task: 'victim', figure: 'maxWaitUs' }));
    expect(readdirSync(cacheDir).join()).not.toContain('bzImage');
  });

  it('ends a guest at its time limit', async () => {
    const result = await play({ t: { run: 1000 } }, {}, { duration: '20m', timeLimit: '1s' });
    expect(result).toMatchObject({ agrees: null, reason: expect.stringContaining('time limit') });
  });

  it('finds no divergence in random workloads', async () => {
    const result = await confirmRandom({ random: 10, seed: 101, out: tempFolder() });
    expect(result).toMatchObject({ agrees: true, workloads: 10, notReplayed: 0 });
    expect(result.undetermined).toBeLessThan(result.checks / 50);
  });
});
