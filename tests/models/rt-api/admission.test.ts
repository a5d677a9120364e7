import { describe, expect, it } from 'vitest';
import { setScheduler } from '../../../models/change-task.ts';
import { IDEAL } from '../../../models/hardware/ideal.ts';
import type { Timing } from '../../../models/hardware/profile.ts';
import type { Budget } from '../../../models/rt-api/calls.ts';
import { rehearse } from '../../../models/rt-api/rehearsal.ts';
import { type BudgetedLoad, mayBeThrottled, responseNs, type Setting } from '../../../models/rt-api/response-time.ts';
import { DEFAULT_PLATFORM } from '../../../models/scenario.ts';
import { MS, US } from '../../../models/time.ts';
import { type Sysctl, tunablesOf } from '../../../models/tunables.ts';
import { scenarioOf } from '../../helpers.ts';
import { APPROVED, budgetMs, Phone } from './phone.ts';

const UNTHROTTLED = { sched_rt_runtime_us: -1 };
/** 80 ms in each 100 ms. */
const SHORT_PERIOD = { sched_rt_period_us: 100_000, sched_rt_runtime_us: 80_000 };

const setting = (timing: Partial<Timing> = {}, sysctl: Sysctl = UNTHROTTLED, threads = 0): Setting => ({
  timing: { ...IDEAL.timing, ...timing },
  tunables: tunablesOf({ ...DEFAULT_PLATFORM, sysctl }),
  threads,
});

function load(priority: number, budget: Budget, more: Partial<BudgetedLoad> = {}): BudgetedLoad {
  return { name: 'load', priority, ceiling: priority, budget, services: 0, isJava: false, ...more };
}

const greedy = (priority: number) => ({ ...load(priority, budgetMs(1, 1)), budget: undefined });

describe('response-time analysis', () => {
  it('gives the least fixed point, and takes a job that ends at its very deadline', () => {
    const apps = [load(3, budgetMs(7, 3)), load(2, budgetMs(12, 3)), load(1, budgetMs(20, 5))];
    const responses = apps.map((app) => responseNs(app, apps.toSpliced(apps.indexOf(app), 1), setting()));
    expect(responses).toEqual([3 * MS, 6 * MS, 20 * MS]);
    expect(responseNs(load(1, budgetMs(20, 5, 19.999)), apps.slice(0, 2), setting())).toBeNull();
  });

  it.each([
    ['a lower priority does not count', load(4, budgetMs(10, 2)), 7],
    ['an equal one does', load(5, budgetMs(10, 2)), 9],
    ["a rival's blocking is work, and can put it off to its deadline", load(6, budgetMs(10, 1, 5, 1)), 11],
    ['so can a lower one whose service is promoted above', load(4, budgetMs(10, 2, 5), { ceiling: 6 }), 11],
  ])('%s', (_, rival, responseMs) => {
    expect(responseNs(load(5, budgetMs(100, 7)), [rival], setting())).toBe(responseMs * MS);
  });

  it('promises nothing below, or beside, one that declares no cost', () => {
    const app = load(5, budgetMs(100, 7));
    const modest = load(9, budgetMs(100, 1));
    const responses = [4, 5, 6].map((priority) => responseNs(app, [modest, greedy(priority)], setting()));
    expect(responses).toEqual([8 * MS, null, null]);
  });

  it.each([
    ['blocking', {}, { budget: budgetMs(100, 5, 100, 2) }, 0, 2000],
    ['a non-preemptible section', { maxNonPreemptibleNs: US }, {}, 0, 1],
    ['leaving idle', { idleWakeNs: US }, {}, 0, 1],
    ["the timer's resolution", { timerResolutionNs: US }, {}, 0, 1],
    ['a pause of the VM', { vmPauseNs: US }, { isJava: true }, 0, 1],
    ['no pause without a VM', { vmPauseNs: US }, {}, 0, 0],
    ['its timer, the tick and the period timer', { interruptNs: US }, {}, 0, 3],
    ['two switches for it and each service', { contextSwitchNs: US }, { services: 2 }, 0, 6],
    ['four system calls for it and each service', { syscallNs: US }, { services: 2 }, 0, 12],
    ["each thread's timer", { interruptNs: US }, {}, 10, 13],
    ["each thread's switch", { contextSwitchNs: US }, {}, 10, 12],
    ["each thread's call", { syscallNs: US }, {}, 10, 24],
  ])('counts %s', (_, timing, more, threads, extraUs) => {
    const app = load(5, budgetMs(100, 5), more);
    expect(responseNs(app, [], setting(timing, UNTHROTTLED, threads))).toBe(5 * MS + extraUs * US);
  });

  it('counts every tick in the job', () => {
    expect(responseNs(load(5, budgetMs(100, 35)), [], setting({ interruptNs: US }))).toBe(35 * MS + 6 * US);
  });

  it("lets the timer's resolution delay the app, and bunch a rival's jobs", () => {
    const coarse = setting({ timerResolutionNs: MS });
    expect(responseNs(load(5, budgetMs(100, 8)), [load(6, budgetMs(10, 2))], coarse)).toBe(13 * MS);
    expect(responseNs(load(5, budgetMs(100, 8, 8.5)), [], coarse)).toBeNull();
  });

  it('gives up on an overload long before a far deadline', () => {
    expect(responseNs(load(5, budgetMs(1e9, 0.001)), [load(6, budgetMs(0.001, 0.001))], setting())).toBeNull();
  });
});

describe('throttling', () => {
  it('is ruled out while the jobs that can fall in a period and a tick fit the runtime', () => {
    const isThrottled = (costMs: number, timing = {}, threads = 0): boolean =>
      mayBeThrottled([load(5, budgetMs(28, costMs, 5), { services: 1 })], setting(timing, SHORT_PERIOD, threads));
    // Five jobs fall in 100 + 10 + 5 ms.
    expect([isThrottled(16), isThrottled(16.001)]).toEqual([false, true]);
    const coarse = { clockResolutionNs: MS + 1 };
    expect([isThrottled(12, coarse), isThrottled(12.001, coarse)]).toEqual([false, true]);
    // Eleven ticks, two period timers, and for each job its timer and those of two threads.
    const slow = { interruptNs: MS };
    expect([isThrottled(10.4, slow, 2), isThrottled(10.401, slow, 2)]).toEqual([false, true]);
  });

  it('is possible beside any load that declares no cost, unless it is switched off', () => {
    const loads = [load(5, budgetMs(100, 1)), greedy(1)];
    expect([SHORT_PERIOD, UNTHROTTLED].map((sysctl) => mayBeThrottled(loads, setting({}, sysctl)))).toEqual([
      true,
      false,
    ]);
  });

  it('adds for each period its pause, an overrun of a tick and a take-over', () => {
    const response = (costMs: number, others = [greedy(1)]) =>
      responseNs(load(5, budgetMs(1000, costMs)), others, setting({ idleWakeNs: MS }, SHORT_PERIOD));
    expect([response(5, []), response(5), response(70)]).toEqual([6 * MS, 37 * MS, 133 * MS]);
    expect(response(81, [])).toBe(144 * MS);
  });
});

describe('admission', () => {
  const unthrottled = { schedspec: { sysctl: UNTHROTTLED } };
  const responsesMs = ({ api }: Phone) =>
    api.guarantees().map(({ app, responseNs }) => [app.name, Number(responseNs) / MS]);

  it('refuses one more app that would miss its deadline, until another lets go', () => {
    const phone = new Phone(unthrottled);
    phone.request('a', 20, { budget: budgetMs(10, 6) });
    const refusal = { status: 'not-admitted', reason: '"b" could miss its deadline of 10 ms' };
    expect(phone.request('b', 10, { budget: budgetMs(10, 5) })).toMatchObject(refusal);
    expect([phone.scheduling, responsesMs(phone)]).toEqual([{ a: 'FIFO 20' }, [['a', 6]]]);
    phone.call('a', 'release');
    expect(phone.request('b', 10, { budget: budgetMs(10, 5) }).status).toBe('ok');
  });

  it('guards an admitted app from a newcomer', () => {
    const phone = new Phone(unthrottled);
    phone.request('a', 20, { budget: budgetMs(10, 6) });
    expect(phone.request('c', 19).status).toBe('ok');
    expect(phone.request('b', 30, { budget: budgetMs(10, 5) }).reason).toBe('"a" could miss its deadline of 10 ms');
    expect(phone.request('b', 20).reason).toBe('"b" declares no cost, and could keep "a" from running');
    expect(responsesMs(phone)).toEqual([['a', 6]]);
  });

  it('names throttling where a less urgent app could cause it', () => {
    const phone = new Phone();
    phone.request('a', 20, { budget: budgetMs(10, 1) });
    expect(phone.request('b', 1).reason).toBe('"a" could miss its deadline of 10 ms, in a class that can be throttled');
  });

  it('counts a thread that is real-time without the API', () => {
    const phone = new Phone({ ...unthrottled, tasks: { codec: { policy: 'SCHED_FIFO', priority: 20 } } });
    const { reason } = phone.request('a', 20, { budget: budgetMs(10, 1) });
    expect(reason).toBe('"codec" declares no cost, and could keep "a" from running');
    expect(phone.request('a', 21, { budget: budgetMs(10, 1) }).status).toBe('ok');
  });

  it('takes the word of such a thread once it declares a cost, at the priority that it really has', () => {
    const phone = new Phone(unthrottled);
    setScheduler(phone.simulation.machine.rq, phone.thread('b'), 'SCHED_FIFO', 50);
    phone.request('b', 5, { budget: budgetMs(100, 2, 50) });
    phone.request('a', 20, { budget: budgetMs(10, 1) });
    expect(responsesMs(phone)).toEqual([['b', 3], ['a', 3]]); // prettier-ignore
  });

  it('refuses a guarantee that would rest on a system thread', () => {
    const phone = new Phone();
    phone.request('a', 20, { budget: budgetMs(10, 1) });
    expect(phone.call('a', 'depend', 'system').reason).toBe('"a" depends on "system", which cannot be promoted');
  });

  it("counts a shared service's work for a less urgent client, and a VM anywhere in the chain", () => {
    const hardware = { extends: 'ideal', vmPauseUs: 1000, syscallUs: 1 };
    const client = { ...APPROVED, dependsOn: ['server'] };
    const phone = new Phone({
      schedspec: { hardware, sysctl: UNTHROTTLED },
      tasks: { server: { java: true } },
      apps: { a: client, b: client },
    });
    phone.request('a', 20, { budget: budgetMs(100, 1) });
    expect(responsesMs(phone)).toEqual([['a', 2.02]]);
    phone.request('b', 10, { budget: budgetMs(100, 4, 50) });
    expect(responsesMs(phone)).toEqual([['a', 7.028], ['b', 7.028]]); // prettier-ignore
  });
});

describe('a rehearsal', () => {
  const request = (priority: number, cost: number) => ({ call: 'request', priority, period: 10_000, cost });

  it("declares every service, and then makes each instance's first request, approved or not", () => {
    const tasks = {
      a: { instance: 2, rtapi: request(20, 3000), rtapi1: request(90, 1), run: 100 },
      b: { rtapi: request(10, 1), rtapi1: { call: 'depend', task: 'c' }, rtapi2: { call: 'depend', task: 'system' }, run: 100 },
      c: { run: 100, rtapi: { call: 'release' } },
      system: { run: 100 },
    }; // prettier-ignore
    const { requests, guarantees } = rehearse(scenarioOf(tasks, { rtApi: { systemThreads: ['system'] } }));
    expect(requests.map(({ caller, status }) => `${caller.name} ${status}`)).toEqual([
      'a-0 ok',
      'a-1 ok',
      'b not-admitted',
    ]);
    expect(guarantees.map(({ responseNs }) => responseNs)).toEqual([6 * MS, 6 * MS]);
  });

  it('has nothing to say of a scenario that never calls the API', () => {
    expect(rehearse(scenarioOf({ a: { run: 100 } }))).toEqual({ requests: [], guarantees: [] });
  });
});
