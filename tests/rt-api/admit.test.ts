import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { admit } from '../../src/admission/admit.ts';
import { admissionText } from '../../src/admission/text.ts';
import { run } from '../../src/run/run.ts';
import { ROOT } from '../helpers.ts';

const EXAMPLE = join(ROOT, 'examples/rt-api/admission.json');
const REQUEST = { call: 'request', priority: 10, period: 10_000, cost: 1000 };
const JOB = { timer: { ref: 'unique', period: 10_000 }, run: 1000 };

describe('admit', () => {
  it('refuses the app that a run refuses', async () => {
    const result = await admit(EXAMPLE);
    expect(result.verdict).toBe('refused');
    expect(result.apps.map(({ status }) => status)).toEqual(['ok', 'ok', 'not-admitted']);
    expect(admissionText(result)).toContain('REFUSED  "game": "audio" could miss its deadline of 10 ms');
    const { rtApi, violations, watched } = await run(EXAMPLE);
    expect(rtApi?.refused).toMatchObject([{ caller: 'game', status: 'not-admitted' }]);
    expect([watched.includes('admitted-meets-deadline'), violations]).toEqual([true, []]);
  });

  it('gives a bound only to an app that declares its cost', async () => {
    const tasks = { app: { rtapi: REQUEST, ...JOB }, other: { rtapi: { call: 'request', priority: 5 }, ...JOB } };
    const result = await admit({ tasks }, { sysctl: { sched_rt_runtime_us: -1 } });
    expect(result).toMatchObject({ verdict: 'admitted', apps: [{ responseUs: 1000 }, { responseUs: null }] });
    expect(admissionText(result)).toContain('let in, with no guarantee');
  });

  const locking = { lock: 'm', run1: 10, unlock: 'm' };
  it.each([
    ['several requests', { rtapi1: { ...REQUEST, cost: 9900 } }, true],
    ['does more than was declared', { run: 11_000 }, true],
    ['forks', { fork: 'app' }, true],
    ['outside the API', { setscheduler: { task: 'app', policy: 'SCHED_OTHER' } }, true],
    ['takes a promotion away', { rtapi1: { call: 'undepend', task: 'app' } }, true],
    ['declares no "blocking"', locking, true],
    ['pi_enabled', { ...locking, rtapi: { ...REQUEST, blocking: 100 } }, false],
  ])('is undecided on a blind spot: %s', async (words, steps, pi_enabled) => {
    const { rtapi = REQUEST, ...rest } = steps;
    const schedspec = { rtApi: { apps: { app: { approval: 'manifest' } } } };
    const result = await admit({
      tasks: { app: { phases: { start: { rtapi }, job: { loop: -1, ...JOB, ...rest } } } },
      schedspec,
      global: { pi_enabled },
    });
    expect(result).toMatchObject({ verdict: 'undecided', blindSpots: [expect.stringContaining(words)] });
    expect(admissionText(result)).toContain('UNDECIDED  ');
  });

  it.each([
    [{ call: 'request', priority: 10 }, 'there is nothing to admit'],
    [{ call: 'request' }, 'needs a real-time priority'],
    [{ ...REQUEST, priority: 100 }, 'rtapi.priority'],
    [{ ...REQUEST, cost: undefined }, 'needs both a "period" and a "cost"'],
    [{ ...REQUEST, deadline: 10_001 }, 'must be at most the period'],
    [{ call: 'release', priority: 10 }, '"release" does not take it'],
    [{ call: 'depend' }, 'needs the name of a task'],
    [{ call: 'depend', task: 'ap' }, '"ap"'],
  ])('rejects the call %j', async (rtapi, words) => {
    await expect(admit({ tasks: { app: { rtapi, ...JOB } } })).rejects.toThrow(words);
  });

  it('rejects a manifest that names no task', async () => {
    const scenario = { schedspec: { rtApi: { systemThreads: ['ap'] } }, tasks: { app: { rtapi: REQUEST, ...JOB } } };
    await expect(admit(scenario)).rejects.toThrow(/no task "ap".*"app"/);
  });
});
