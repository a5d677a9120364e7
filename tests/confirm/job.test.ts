import { describe, expect, it } from 'vitest';
import { simulate, Simulation } from '../../models/simulation.ts';
import { SECOND, US } from '../../models/time.ts';
import { stepsOf } from '../../models/workloads/task-spec.ts';
import { compareFigures, onGuestHardware } from '../../src/confirm/agreement.ts';
import { bystanderTasks } from '../../src/confirm/bystanders.ts';
import { cpioArchive } from '../../src/confirm/cpio.ts';
import { sharedLibraries } from '../../src/confirm/guest-files.ts';
import { jobFiles, prepareJob } from '../../src/confirm/job.ts';
import { qemuArguments, receivedFiles } from '../../src/confirm/qemu.ts';
import { randomWorkload } from '../../src/confirm/random-workload.ts';
import { parseScenario } from '../../src/scenario/read-scenario.ts';
import { scenarioToJson } from '../../src/scenario/write-scenario.ts';
import { scenarioOf } from '../helpers.ts';

const jobOf = (tasks, settings = {}, player = 'auto') =>
  prepareJob(scenarioOf(tasks, { kernel: '6.1', ...settings }), player);
const fileOf = (job, name) => new Map(jobFiles(job)).get(name);
const figuresOf = (scenario) =>
  [...simulate(scenario).threads].map(([name, { cpuNs, maxWaitNs }]) => [name, cpuNs, maxWaitNs]);

describe("a scenario's text", () => {
  const NAMES = [
    '$(reboot)',
    'a b',
    "x'; reboot #",
    '`reboot`',
    'two\nlines',
    '%n',
    '..',
    '-x',
    '@LOOP_NS@',
    'é',
    'tasks',
    'cpu.shares',
  ];

  it.each(['rt-app', 'own'])('reaches %s only as plain words', (player) => {
    const tasks = NAMES.map((name) => [
      name,
      { taskgroup: `/${name}/${name}`, lock: name, run: 1000, unlock: name, timer: { ref: name, period: 5000 } },
    ]);
    const job = jobOf(Object.fromEntries(tasks), {}, player);
    const text = [
      fileOf(job, 'plan'),
      job.players[0].script.replace('"calibration":"@LOOP_NS@"', '').replace('"logdir":"."', ''),
    ].join('\n');
    expect(text).toMatch(/^[\w\s/.:,"{}-]+$/);
    expect(text).not.toMatch(/reboot|\.\.|\/tasks|\/cpu\.shares|LOOP_NS/);
    expect(new Set(job.scenario.tasks.map(({ group }) => group)).size).toBe(NAMES.length);
  });

  it('stays as it is where it is plain, and a stand-in never takes its name', () => {
    const tasks = { 'a b': { run: 1000 }, 'task-0': { run: 1000 }, ui: { run: 1000 }, __proto__x: { run: 1000 } };
    const names = Object.keys(JSON.parse(fileOf(jobOf(tasks), 'rt-app.json')).tasks);
    expect(new Set(names).size).toBe(4);
    expect(names.slice(2)).toEqual(['ui', '__proto__x']);
  });
});

describe('the player', () => {
  it('is rt-app for what that can play, with a timer for each thread and no thread that ends', () => {
    const job = jobOf({
      t: {
        instance: 2,
        loop: 2,
        policy: 'SCHED_IDLE',
        taskgroup: '/g',
        run: 100,
        timer: { ref: 'unique', period: 900 },
      },
    });
    const { tasks } = JSON.parse(fileOf(job, 'rt-app.json'));
    expect(tasks['t-0'].phases.phase0.timer1.ref).not.toBe(tasks['t-1'].phases.phase0.timer1.ref);
    expect(Object.values(tasks['t-0'].phases).map(({ loop }) => loop)).toEqual([1, 1, -1]);
  });

  it.each([
    [{ run: 1000, setscheduler: { policy: 'SCHED_BATCH' } }, 'has no "setscheduler"'],
    [{ run: 1000, sem_post: 's' }, 'has no "sem_post"'],
    [{ run: 1000, barrier: 'b' }, 'barrier'],
    [{ run: 1000.5 }, 'whole microseconds'],
    [{ run: 49, sleep: 1000 }, 'shorter than 50 us'],
    [{ phases: { p: { priority: 3, run: 1000 } } }, 'in a phase'],
    [{ loop: 20_000, run: 1000 }, 'so many loops'],
    [{ run: 99, timer: { ref: 't', period: 500 }, timer2: { ref: 't', period: 500, mode: 'absolute' } }, 'one mode'],
  ])('is our own for %j', (task, reason) => {
    expect(jobOf({ task })).toMatchObject({ player: 'own', notes: [expect.stringContaining(reason)] });
  });

  it('has no way to play a step that exists only in the model', () => {
    expect(() => jobOf({ t: { run: 1000, rtapi: { call: 'release' } } })).toThrow(/test\.json:.*"rtapi"/);
  });
});

describe('the plan', () => {
  it('sets the tunables where 6.1 has them, and never a period below the runtime', () => {
    const sysctl = {
      sched_latency_ns: 9_000_000,
      sched_rt_period_us: 1000,
      sched_rt_runtime_us: 500,
      sched_compat_yield: 1,
    };
    expect(
      fileOf(jobOf({ t: { run: 1000 } }, { cutRate: 3, sysctl }), 'plan')
        .trim()
        .split('\n')
        .slice(-6),
    ).toEqual([
      '5',
      '/sys/kernel/debug/sched/latency_ns 9000000',
      '/proc/sys/kernel/sched_rt_runtime_us -1',
      '/proc/sys/kernel/sched_rt_period_us 1000',
      '/proc/sys/kernel/sched_rt_runtime_us 500',
      '/proc/sys/kernel/sched_cut_rate 3',
    ]);
  });

  it('sets the round-robin slice before the threads are made', () => {
    const job = jobOf({ t: { run: 1000 } }, { sysctl: { sched_rr_timeslice_ms: 20, sched_latency_ns: 9_000_000 } });
    expect(fileOf(job, 'plan')).toMatch(/sched_rr_timeslice_ms 20\n[^]*rt-app\.json[^]*latency_ns 9000000\n$/);
  });

  it('asks for no patch at cut-rate 1', () => {
    expect(fileOf(jobOf({ t: { run: 1000 } }), 'plan')).not.toContain('cut_rate');
  });

  it('leaves the top priority to the stage, and the schedule as it was', () => {
    const fifo = (priority, delay) => ({ policy: 'SCHED_FIFO', priority, delay, run: 5000, sleep: 20_000 });
    const scenario = scenarioOf({ a: fifo(96, 0), b: fifo(98, 1000), c: fifo(99, 2000) }, { kernel: '6.1' });
    const played = prepareJob(scenario, 'auto').scenario;
    expect(played.tasks.map(({ priority }) => priority)).toEqual([96, 97, 98]);
    expect(figuresOf(played)).toEqual(figuresOf(scenario));
  });

  it('traces only switches in a yield loop, and says so', () => {
    const job = jobOf({ victim: { run: 1000 }, greedy: { priority: -20, run: 5, yield: '' } });
    expect(fileOf(job, 'events')).not.toContain('sched_stat_runtime');
    expect(job.notes.join()).toContain('only its figures are compared');
  });

  it.each([
    [{ t: { instance: 2001, run: 1000 } }, /2001 threads/],
    [{ t: { run: 2, sleep: 2 } }, /wake-ups and switches.*--duration/],
  ])('is refused for a run that the guest cannot hold', (tasks, message) => {
    expect(() => jobOf(tasks)).toThrow(message);
  });
});

describe('the tolerance', () => {
  const scenario = scenarioOf(
    { victim: { run: 1000 }, greedy: { priority: -20, delay: 100_000, run: 1000 } },
    { kernel: '6.1', cutRate: 2 },
  );
  const model = Object.fromEntries(
    figuresOf(scenario).map(([name, cpuNs, waitNs]) => [name, { cpuUs: cpuNs / 1000, maxWaitUs: waitNs / 1000 }]),
  );
  const compare = (change) =>
    compareFigures(scenario, model, { ...model, victim: { ...model.victim, ...change } }, [], 64);

  it('is 5 % of a long wait, and 4 % of the duration for CPU time', () => {
    const { maxWaitUs, cpuUs } = model.victim;
    expect(compare({ maxWaitUs: 1.049 * maxWaitUs, cpuUs: cpuUs + 39_000 }).reproduced).toBe(true);
    expect(compare({ maxWaitUs: 1.051 * maxWaitUs }).reproduced).toBe(false);
    expect(compare({ cpuUs: cpuUs + 41_000 })).toMatchObject({ reproduced: false, unreproduced: ['victim'] });
  });

  it('is not stretched by the sweep to a wait that no tick phase gives', () => {
    const { mismatches } = compare({ maxWaitUs: 0.9 * model.victim.maxWaitUs });
    expect(mismatches).toMatchObject([{ task: 'victim', figure: 'maxWaitUs' }]);
  });
});

it('the guest has non-preemptible sections only under hackbench', () => {
  const sectionNs = (settings) =>
    onGuestHardware(scenarioOf({ t: { run: 1000 } }, settings)).hardware.timing.maxNonPreemptibleNs;
  expect(sectionNs({})).toBe(0);
  expect(sectionNs({ hackbench: { groups: 1 } })).toBeGreaterThan(0);
});

it("the kernel's own threads wake in the model when they did, and with the tick if it woke them", () => {
  const ZERO_NS = 7 * SECOND;
  const scenario = scenarioOf(
    { t: { run: 1000 } },
    { kernel: '6.1', hardware: { extends: 'ideal', tickPhaseUs: 3000 } },
  );
  const thread = { pid: 11, comm: 'rcu_preempt', prio: 120 };
  const slice = (cause, wokeUs, lengthUs) => {
    const startNs = ZERO_NS + wokeUs * US;
    return { thread, wait: { cause, startNs }, startNs, endNs: startNs + lengthUs * US };
  };
  const slices = [slice('wakeup', 13_020, 30), slice('preemption', 14_000, 99), slice('wakeup', 25_000, 10)];
  const simulation = new Simulation({ ...scenario, tasks: bystanderTasks(scenario, slices, ZERO_NS) });
  const wakesNs = [];
  simulation.run([{ woke: () => wakesNs.push(simulation.machine.nowNs) }]);
  expect(wakesNs).toEqual([13_000 * US, 25_000 * US]);
  expect(simulation.threads.get('[rcu_preempt 11]').cpuNs).toBe(40 * US);
});

describe('random workloads', () => {
  const workloads = Array.from({ length: 100 }, (_, index) => randomWorkload(index + 1));

  it('depend on the seed alone', () => {
    expect(randomWorkload(5)).toEqual(workloads[4]);
    expect(randomWorkload(6)).not.toEqual(workloads[4]);
  });

  it.each(['yield', 'fork', 'lock', 'setscheduler', 'suspend'])('often have a %s', (kind) => {
    const having = workloads.filter(({ scenario }) =>
      scenario.tasks.flatMap(stepsOf).some((step) => step.kind === kind),
    );
    expect(having.length).toBeGreaterThan(10);
  });

  it('fit a full trace, and are the same once they are kept in a file', () => {
    for (const { scenario } of workloads.slice(0, 20)) {
      expect(prepareJob(onGuestHardware(scenario), 'auto').detail).toBe('full');
      const kept = parseScenario(JSON.stringify(scenarioToJson(scenario)), 'kept.json').scenario;
      expect(figuresOf(kept)).toEqual(figuresOf(scenario));
    }
  });
});

describe('the way into the guest and out', () => {
  it('has no network and no KVM', () => {
    expect(qemuArguments('/a,b').join(' ')).toMatch(
      /^-nodefaults .*-accel tcg -nic none .*-icount shift=2,sleep=off .*-kernel \/a,b /,
    );
  });

  it('packs each folder before its files, on four-byte bounds', () => {
    const archive = cpioArchive(new Map([['/a/b/file', 'hello']])).toString('latin1');
    const entries = [...archive.matchAll(/070701.{48}(.{8}).{48}([^\0]+)\0/g)];
    expect(entries.map(([, size, name]) => [name, parseInt(size, 16)])).toEqual([
      ['a', 0],
      ['a/b', 0],
      ['a/b/file', 5],
      ['TRAILER!!!', 0],
    ]);
    expect([...entries.map(({ index }) => index), archive.indexOf('hello')].map((at) => at % 4)).toEqual([
      0, 0, 0, 0, 0,
    ]);
  });

  it("finds a program's libraries", () => {
    const output = '\tlinux-vdso.so.1 (0x7f)\n\tlibm.so.6 => /lib/libm.so.6 (0x7f)\n\t/lib64/ld.so.2 (0x7f)';
    expect(sharedLibraries(output)).toEqual(['/lib/libm.so.6', '/lib64/ld.so.2']);
    expect(sharedLibraries('\tnot a dynamic executable')).toEqual([]);
  });

  it('takes whole files from the debug port, and no part of one', () => {
    const files = receivedFiles(Buffer.from('4 /a\n1 b\n0 /empty\n9 /cut\nshort'));
    expect([...files].map(([name, bytes]) => [name, bytes.toString()])).toEqual([
      ['/a', '1 b\n'],
      ['/empty', ''],
    ]);
  });
});
