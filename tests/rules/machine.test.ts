import { describe, expect, test } from 'vitest';
import { extendProfile, HARDWARE, HARDWARE_NAMES, TIMING_FIELDS } from '../../models/hardware/index.ts';
import { InputError } from '../../models/input-error.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { defineScenario } from '../../models/scenario.ts';
import { simulate, Simulation } from '../../models/simulation.ts';
import { MS, SECOND, US } from '../../models/time.ts';
import { ALARM_AS_FAIR, ALARM_AS_RT, alarmTask } from '../../models/workloads/alarm.ts';
import { defineTask, run, sleep } from '../../models/workloads/task-spec.ts';
import { oneShot, playTasks, timed, urgent } from './helpers.ts';

const ms = (count) => run(count * MS);
const hog = defineTask('hog', [run(100 * SECOND)]);
const on = (timing, tasks, parts = {}) => playTasks(tasks, { hardware: timed(timing), ...parts });

describe('the figures of a run', () => {
  test('events are ticks, idle ones too, wake-ups and steps begun', () => {
    const { machine } = playTasks([oneShot('a', [ms(15), sleep(50 * MS), ms(1)])], { durationNs: 95 * MS });
    expect([machine.events, machine.contextSwitches, machine.idleNs]).toEqual([10 + 2 + 3, 4, 79 * MS]);
  });

  test('a reschedule that picks the same task is no switch, and costs none', () => {
    const { machine, threads } = on({ contextSwitchNs: MS }, [oneShot('a', [{ kind: 'yield' }, { kind: 'yield' }])]);
    expect([machine.contextSwitches, threads.a.cpuNs]).toEqual([2, MS]);
  });

  test('an idle CPU takes no tick', () => {
    let ticks = 0;
    playTasks(
      [oneShot('a', [sleep(55 * MS), ms(10)], { delayNs: MS })],
      { durationNs: 95 * MS },
      { ticked: () => ticks++ },
    );
    expect(ticks).toBe(1);
  });

  test('a fork is a step and a wake-up', () => {
    const tasks = [oneShot('p', [{ kind: 'fork', task: 'c' }]), oneShot('c', [], { instances: 0 })];
    expect(playTasks(tasks, { durationNs: MS }).machine.events).toBe(1 + 1 + 2);
  });

  test('the longest wait is the first of that length, and one that is unfinished counts', () => {
    const bursts = defineTask('rt', [ms(5), sleep(15 * MS)], urgent(1, { delayNs: 2 * MS }));
    const { threads } = playTasks([hog, bursts]);
    expect([threads.hog.maxWaitNs, threads.hog.maxWaitEndNs, threads.rt.maxWaitNs]).toEqual([5 * MS, 7 * MS, 0]);
    const starved = playTasks([
      hog,
      oneShot('rt', [ms(500)], urgent(1, { delayNs: 30 * MS })),
      oneShot('b', [], { delayNs: SECOND }),
    ]);
    expect(Object.values(starved.threads).map(({ maxWaitNs }) => maxWaitNs / MS)).toEqual([70, 0, 0]);
  });

  test('latency is from the time that was asked for to the next step', () => {
    const sleeper = defineTask('a', [sleep(10 * MS)], urgent(1, { loop: 3 }));
    const blockers = [9, 23].map((delayMs, index) =>
      oneShot(`b${index}`, [ms(4 - 2 * index)], urgent(2, { delayNs: delayMs * MS })),
    );
    const fired = [];
    const { a } = playTasks([sleeper, ...blockers], {}, { timerFired: ({ name }) => fired.push(name) }).threads;
    expect([a.timerWakes, a.maxLatencyNs, a.totalLatencyNs, fired.length]).toEqual([3, 3 * MS, 5 * MS, 6]);
  });

  test('a machine is not stalled while a task runs or a timer is set', () => {
    const stalls = [[hog, oneShot('b', [])], [oneShot('a', [sleep(SECOND)])]].map(
      (tasks) => playTasks(tasks).machine.isStalled,
    );
    expect(stalls).toEqual([false, false]);
  });

  test('by default a scenario is ten idle seconds of 2.6.35', () => {
    const { machine } = simulate(defineScenario({}));
    expect([machine.idleNs, machine.events, machine.rq.kernel.name, machine.rq.observer]).toEqual([
      10 * SECOND,
      1001,
      '2.6.35',
      null,
    ]);
  });
});

describe('the hardware', () => {
  const nap = (parts) => oneShot('a', [sleep(5 * MS)], parts);

  test.each([
    [{ timerSlackNs: MS }, {}, 'a 0, idle 0, a 6, idle 6'],
    [{ timerSlackNs: MS }, urgent(1), 'a 0, idle 0, a 5, idle 5'],
    [{ timerResolutionNs: 7 * MS }, {}, 'a 0, idle 0, a 7, idle 7'],
    [{ syscallNs: MS }, {}, 'a 0, idle 1, a 6, idle 6'],
    [{ exitNs: MS }, {}, 'a 0, idle 0, a 5, idle 6'],
    [{ contextSwitchNs: MS }, {}, 'a 0, idle 1, a 6, idle 7'],
    [{ idleWakeNs: MS }, {}, 'a 1, idle 1, a 7, idle 7'],
    [{ interruptNs: MS }, {}, 'a 2, idle 2, a 8, idle 8'],
    [{ vmPauseNs: MS }, { isJava: true }, 'a 0, idle 1, a 6, idle 7'],
    [{ vmPauseNs: MS }, {}, 'a 0, idle 0, a 5, idle 5'],
  ])('with %j times the nap of %j', (timing, parts, expected) => {
    expect(on(timing, [nap(parts)], { delays: 'longest' }).switches).toBe(expected);
  });

  test('takes interrupts out of the running task, the end of a throttling period too', () => {
    const parts = { sysctl: { sched_rt_period_us: 25_000, sched_rt_runtime_us: 24_999 }, kernel: KERNELS['6.1'] };
    const tasks = [oneShot('rt', [], urgent(1)), oneShot('a', [ms(25)])];
    expect(on({ interruptNs: MS, idleWakeNs: 2 * MS }, tasks, parts).switches).toBe('rt 5, a 5, idle 34');
  });

  test('ticks at its phase', () => {
    const { switches } = on({ tickPhaseNs: 14 * MS }, [hog, { ...hog, name: 'b' }], { durationNs: 20 * MS });
    expect(switches).toBe('hog 0, b 4, hog 14');
  });

  test("charges in steps of the scheduler's clock", () => {
    const { a } = on({ clockResolutionNs: 30 * US }, [oneShot('a', [run(100 * US)])]).threads;
    expect([a.cpuNs, a.entity.vruntimeNs]).toEqual([100 * US, 90 * US]);
  });

  test('spends nothing past the end of the run', () => {
    expect(on({ contextSwitchNs: 9 * MS }, [hog], { durationNs: 5 * MS }).threads.hog.cpuNs).toBe(5 * MS);
  });

  describe('with a non-preemptible section', () => {
    const against = (first, ...delaysMs) => {
      const others = delaysMs.map((delayMs, index) => oneShot(`rt${index}`, [], urgent(9, { delayNs: delayMs * MS })));
      return on({ maxNonPreemptibleNs: 3 * MS }, [first, ...others], { delays: 'longest', durationNs: 9 * MS })
        .switches;
    };

    test('holds off a reschedule once, and only in a fair task', () => {
      expect(against(hog, 1, 2)).toBe('hog 0, rt0 4, rt1 4, hog 4');
      expect(against({ ...hog, ...urgent(1) }, 1)).toBe('hog 0, rt0 1, hog 1');
    });

    test.each([sleep(SECOND), { kind: 'yield' }])('which ends early at %j', (step) => {
      expect(against(oneShot('a', [ms(2), step, ms(50)]), 1)).toMatch(/^a 0, rt0 2, /);
    });

    test('which a quiet interrupt does not start', () => {
      const tasks = [
        oneShot('a', [ms(11), { kind: 'sem_post', ref: 's' }, ms(50)]),
        oneShot('rt', [{ kind: 'sem_wait', ref: 's' }], urgent(1)),
      ];
      expect(on({ maxNonPreemptibleNs: 3 * MS }, tasks, { delays: 'longest' }).switches).toBe(
        'rt 0, a 0, rt 11, a 11, idle 61',
      );
    });
  });

  test('draws delays from the seed: 1/17 of the longest on average', () => {
    const tasks = [defineTask('a', [sleep(MS)], { isJava: true })];
    const [first, again, other] = [1, 1, 2].map(
      (seed) => on({ vmPauseNs: 170 * US }, tasks, { seed, durationNs: SECOND }).threads.a,
    );
    expect(first.totalLatencyNs / first.timerWakes / (10 * US)).toBeCloseTo(1, 0.5);
    expect([again.totalLatencyNs, other.totalLatencyNs].map((total) => total === first.totalLatencyNs)).toEqual([
      true,
      false,
    ]);
  });

  test.each(HARDWARE_NAMES)('%s says where each of its whole numbers comes from', (name) => {
    const { timing, provenance } = HARDWARE[name];
    const isSound = (field) =>
      Number.isInteger(timing[field]) &&
      /^(measured|sourced|assumed) \S.{9,}[^ ]$/.test(`${provenance[field].kind} ${provenance[field].note}`);
    expect([HARDWARE[name].name, TIMING_FIELDS.filter((field) => !isSound(field))]).toEqual([name, []]);
  });

  test('calls a changed number assumed, unless it comes with its source', () => {
    const measured = { kind: 'measured', note: 'mine' };
    const { name, provenance } = extendProfile(HARDWARE.qemu, { forkNs: 1, exitNs: 2 }, { exitNs: measured });
    expect([name, provenance.exitNs, provenance.interruptNs.kind]).toEqual(['qemu', measured, 'measured']);
    expect(provenance.forkNs).toEqual({ kind: 'assumed', note: expect.stringContaining('base profile') });
  });
});

test.each([ALARM_AS_FAIR, ALARM_AS_RT])(
  "the paper's alarm as %j sleeps 100 ms and works 2 ms, in a VM",
  (scheduling) => {
    const { switches, threads } = on({ vmPauseNs: MS }, [alarmTask(scheduling)], {
      delays: 'longest',
      durationNs: 150 * MS,
    });
    expect(switches).toBe('alarm 0, idle 1, alarm 101, idle 104');
    const expected = scheduling === ALARM_AS_RT ? ['SCHED_FIFO', 0, 50] : ['SCHED_OTHER', -20, 0];
    expect([threads.alarm.policy, threads.alarm.nice, threads.alarm.priority]).toEqual(expected);
  },
);

describe('a run that would hang', () => {
  /** Looks at the limits as if this many events had passed by then. */
  function check(...moments) {
    const place = { file: 'f.json', line: 4 };
    const tasks = [oneShot('other', [], { delayNs: SECOND }), { ...hog, instances: 2, place }];
    const { machine } = new Simulation(defineScenario({ tasks, durationNs: 100 * SECOND }));
    for (const [nowNs, events] of moments) {
      machine.runUntil(nowNs);
      machine.events = events;
      machine.limits.check();
    }
    return machine.limits;
  }

  test('is ended when the clock stands still, with the name and the place of the task', () => {
    expect(() => check([MS, 1], [MS, 2])).toThrow(
      /^f.json:4: "hog-0" is in a loop that takes no time.* 1 ms .*"sleep"/,
    );
    expect(() => check([0, 1], [0, 2])).toThrow(/^the workload is in a loop/);
  });

  test('is ended when a settled pace would pass the limit', () => {
    expect(() => check([MS, 30e6])).toThrow(/30000000 events in the first 1 ms of 100 s.*limit of 4000000000 events/);
    expect(check([MS, 29e6], [SECOND, 40e6]).nextCheckAtEvents).toBeGreaterThan(40e6);
  });

  test.each([
    ['steps', [defineTask('a', [run(0)])]],
    ['ticks', [oneShot('a', [sleep(50 * MS), run(SECOND)])]],
  ])('is looked at between %s', (_, tasks) => {
    const simulation = new Simulation(defineScenario({ tasks, durationNs: SECOND }));
    Object.assign(simulation.machine.limits, { nextCheckAtEvents: 50, maxEvents: 10 });
    expect(() => simulation.run()).toThrow(InputError);
    expect(simulation.machine.events).toBe(51);
  });
});
