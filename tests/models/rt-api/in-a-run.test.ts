import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Simulation } from '../../../models/simulation.ts';
import { MS, SECOND, US } from '../../../models/time.ts';
import { play, readJson, ROOT, scenarioOf } from '../../helpers.ts';
import { APPROVED } from './phone.ts';

const REQUEST = { call: 'request', priority: 10 };
const ASLEEP = { sleep: 5_000_000 };

/** What the framework acted on in a run, as "time caller call status". */
function callsIn(tasks: object, rtApi: object, hardware: unknown = 'ideal'): string[] {
  const simulation = new Simulation(scenarioOf(tasks, { rtApi, hardware }));
  const calls: string[] = [];
  simulation.run([
    {
      called: ({ caller, operation, status }) =>
        calls.push(`${simulation.machine.nowNs / US} ${caller.name} ${operation.call} ${status}`),
    },
  ]);
  return calls;
}

describe('the cost of a call', () => {
  const hardware = { extends: 'ideal', javaCallUs: 100, jniCallUs: 10, syscallUs: 1 };
  const later = { delay: 500_000, ...ASLEEP };
  const tasks = { app: { loop: 1, rtapi: REQUEST }, server: later, codec: later };

  it.each([
    ['ends in the library if that refuses', {}, ['100 app request not-approved', '100 app die ok']],
    ['is that of each layer', APPROVED, ['111 app request ok', '111 app die ok']],
    ['grows by a system call for each service', { ...APPROVED, dependsOn: ['server', 'codec'] }, ['111 app request ok', '113 app die ok']],
  ])('%s', (_, app, calls) => {
    expect(callsIn(tasks, { apps: { app } }, hardware)).toEqual(calls);
  }); // prettier-ignore

  it('has no system call for a thread that is already as it should be', () => {
    const app = { loop: 1, rtapi: REQUEST, rtapi1: REQUEST };
    const calls = callsIn({ ...tasks, app }, { apps: { app: { ...APPROVED, dependsOn: ['server'] } } }, hardware);
    expect(calls).toEqual(['111 app request ok', '223 app request ok', '223 app die ok']);
  });

  it('counts only its own system calls', () => {
    const app = { loop: 1, rtapi: REQUEST, rtapi1: { call: 'release' }, rtapi2: { call: 'release' } };
    expect(callsIn({ ...tasks, app }, { apps: { app: { ...APPROVED, dependsOn: ['server'] } } }, hardware)).toEqual([
      '111 app request ok',
      '223 app release ok',
      '335 app release ok',
      '335 app die ok',
    ]);
  });
});

describe('the user', () => {
  const app = { loop: 1, rtapi: { call: 'release' }, rtapi1: REQUEST, rtapi2: REQUEST };

  it.each([
    ['user-grants', 0, 'ok'],
    ['user-grants', 7000, 'ok'],
    ['user-refuses', 7000, 'not-approved'],
  ])('is asked once, at the first request: %s after %d us', (approval, answerUs, status) => {
    expect(callsIn({ app }, { apps: { app: { approval } }, answerUs })).toEqual([
      '0 app release ok',
      ...[`${approval} ok`, `request ${status}`, `request ${status}`, 'die ok'].map(
        (call) => `${answerUs} app ${call}`,
      ),
    ]);
  });

  it('can settle the matter while the question is open', () => {
    const system = { loop: 1, delay: 1000, rtapi: { call: 'revoke', task: 'app' }, ...ASLEEP };
    const rtApi = { apps: { app: { approval: 'user-grants' } }, answerUs: 7000, systemThreads: ['system'] };
    expect(callsIn({ app: { loop: 1, rtapi: REQUEST }, system }, rtApi)).toEqual([
      '1000 system revoke ok',
      '7000 app request not-approved',
      '7000 app die ok',
    ]);
  });

  it('is not asked about a system thread', () => {
    const rtApi = { apps: { app: { approval: 'user-grants' } }, answerUs: 7000, systemThreads: ['app'] };
    expect(callsIn({ app: { loop: 1, rtapi: REQUEST } }, rtApi)).toEqual([
      '0 app request system-thread',
      '0 app die ok',
    ]);
  });
});

describe('in a run', () => {
  it('no app is approved unless the scenario says so', () => {
    expect(play({ app: { rtapi: REQUEST, ...ASLEEP } }).threads.get('app')?.policy).toBe('SCHED_OTHER');
  });

  it('a child does not inherit a promotion, and has its own manifest', () => {
    const apps = { app: APPROVED, child: { ...APPROVED, dependsOn: ['server'] } };
    const tasks = {
      app: { loop: 1, rtapi: { ...REQUEST, priority: 50 }, fork: 'child', ...ASLEEP },
      child: { instance: 0, rtapi: REQUEST, ...ASLEEP },
      server: ASLEEP,
    };
    const simulation = new Simulation(scenarioOf(tasks, { rtApi: { apps } }));
    const atBirth: string[] = [];
    simulation.run([{ forked: (_, child) => atBirth.push(child.policy) }]);
    expect(atBirth).toEqual(['SCHED_OTHER']);
    expect(simulation.threads.get('server')?.rtPriority).toBe(10);
  });

  it('the owner of an inheriting lock follows a waiter that is promoted', () => {
    const tasks = {
      owner: { lock: 'm', ...ASLEEP, unlock: 'm' },
      server: { delay: 1000, lock: 'm', run: 100, unlock: 'm' },
      app: { delay: 2000, rtapi: REQUEST, ...ASLEEP },
    };
    const rtApi = { apps: { app: { ...APPROVED, dependsOn: ['server'] } } };
    expect(play(tasks, { rtApi }, { pi_enabled: true }).threads.get('owner')?.priority).toBe(10);
  });

  it.each([
    ['2.6.35', 3],
    ['6.1', 0],
  ])('on %s, a service promoted asleep and demoted awake after 3 s of load waits %d s', (kernel, seconds) => {
    const { schedspec, tasks, global } = readJson(join(ROOT, 'examples/rt-api/demoted-awake.json'));
    const { threads } = play(tasks, { ...schedspec, kernel }, global);
    expect((threads.get('service')?.maxWaitNs ?? NaN) / SECOND).toBeCloseTo(seconds, 1);
  });

  it('an app off the screen gets 52 shares against 1024', () => {
    const system = { rtapi: { call: 'hide', task: 'back' }, sleep: 50_000_000 };
    const tasks = { system, front: { run: 10_000 }, back: { run: 10_000 } };
    const { threads } = play(tasks, { rtApi: { systemThreads: ['system'] } }, { duration: 10 });
    expect((threads.get('back')?.cpuNs ?? 0) / (10 * SECOND)).toBeCloseTo(52 / (52 + 1024), 2);
  });
});

describe('the sound buffer', () => {
  const BLOCK = { block: 10_000, buffers: 3 };
  const soundOf = (writer: object, durationNs = SECOND, hardware: unknown = 'ideal') => {
    const { sound } = new Simulation({ ...scenarioOf({ writer }, { hardware }), durationNs }).run().workload;
    const { blocks, underruns, writtenNs, silenceNs, delayNs } = sound;
    return { blocks, underruns, writtenMs: writtenNs / MS, silenceMs: silenceNs / MS, delayMs: delayNs / MS };
  };

  it('takes a block as each buffer comes free', () => {
    const full = { underruns: 0, silenceMs: 0, delayMs: 0 };
    expect(soundOf({ sound: BLOCK }, 9 * MS)).toEqual({ blocks: 3, writtenMs: 30, ...full });
    expect(soundOf({ sound: BLOCK })).toEqual({ blocks: 103, writtenMs: 1030, ...full });
  });

  it('is silent from the end of the sound to the next block, and counts a gap that is still open', () => {
    const slow = { run: 25_000, sound: BLOCK };
    expect(soundOf(slow, 24 * MS)).toEqual({ blocks: 0, underruns: 0, writtenMs: 0, silenceMs: 0, delayMs: 0 });
    expect(soundOf(slow, 75 * MS)).toEqual({ blocks: 3, underruns: 2, writtenMs: 30, silenceMs: 30, delayMs: 10 });
    expect(soundOf(slow, 97 * MS)).toEqual({ blocks: 3, underruns: 3, writtenMs: 30, silenceMs: 42, delayMs: 12 });
  });

  it('has no underrun when a block comes just in time', () => {
    expect(soundOf({ run: 10_000, sound: BLOCK })).toMatchObject({ blocks: 100, underruns: 0 });
  });

  it('hides a delay that the buffers cover', () => {
    const burst = { sound: BLOCK, sound1: BLOCK, sound2: BLOCK, sleep: 28_000 };
    expect(soundOf(burst, 28 * MS)).toMatchObject({ blocks: 5, underruns: 0, silenceMs: 0, delayMs: 8 });
  });

  it('costs a system call for each block', () => {
    expect(soundOf({ sound: BLOCK }, 2500 * US, { extends: 'ideal', syscallUs: 1000 }).blocks).toBe(2);
  });
});
