import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { examine } from '../../fuzz/witness.ts';
import { SECOND } from '../../models/time.ts';
import { judge, withdrawnIfBoundBroken } from '../../src/audit/audit.ts';
import { auditOutcome } from '../../src/audit/outcome.ts';
import { scenarioSubject } from '../../src/audit/scenario-subject.ts';
import { auditText } from '../../src/audit/text.ts';
import { audit, run } from '../../src/index.ts';
import { loadScenario } from '../../src/scenario/load.ts';
import { ROOT } from '../helpers.ts';

const SLEEPER = join(ROOT, 'examples/sleeper-credit.json');
const verdicts = ({ cutRates }) => cutRates.map(({ verdict }) => verdict);

describe('on an envelope', async () => {
  const result = await audit({ cutRate: '16,1..2', budget: '2s', runs: 120 });

  test('safe rests on the bound, and unsafe on a witness that run replays', async () => {
    expect(result).toMatchObject({ ok: false, recommended: 2 });
    expect(verdicts(result)).toEqual(['safe', 'safe', 'unsafe']);
    for (const { verdict, boundUs, worst } of result.cutRates) {
      expect(verdict === 'safe' ? boundUs <= 2e6 : worst.waitUs > 2e6).toBe(true);
      expect(boundUs).toBeGreaterThanOrEqual(worst.waitUs);
      expect((await run(worst.scenario)).tasks.victim.maxWaitUs).toBe(worst.waitUs);
    }
  });

  test('it shows the gain beside the risk', () => {
    const gains = result.cutRates.map(({ gain }) => gain);
    expect(gains.map(({ task }) => task)).toEqual(['alarm', 'alarm', 'alarm']);
    expect(new Set(gains.map(({ contextSwitches }) => contextSwitches)).size).toBe(3);
  });

  test('a budget between the witness and the bound is undecided', async () => {
    const { boundUs } = result.cutRates[0];
    const at = async (budgetUs) => verdicts(await audit({ budget: `${budgetUs}us`, runs: 1 }));
    expect([await at(boundUs - 1), await at(boundUs)]).toEqual([['undecided'], ['safe']]);
  });

  test('a wait that rounds to the budget is shown with more digits', () => {
    const [{ worst, ...rest }] = result.cutRates.slice(-1);
    expect(auditText({ ...result, cutRates: [{ ...rest, worst: { ...worst, waitUs: 2_000_250 } }] })).toMatch(
      /unsafe +2,000.25 ms[^]*waited 2,000.25 ms; the budget is 2 s/,
    );
  });

  test('each remedy is the least change of its kind that makes the cut-rate safe', async () => {
    const base = { cutRate: 8, budget: '2s', runs: 1 };
    const { remedies } = (await audit(base)).cutRates[0];
    const [nice, latency] = remedies.map(({ change }) => Number(/-?\d+$/.exec(change)));
    const isSafe = async (options) => (await audit({ ...base, ...options })).ok;
    expect([await isSafe({ nice: `${nice}..0` }), await isSafe({ nice: `${nice - 1}..0` })]).toEqual([true, false]);
    const withLatency = (latencyNs) => isSafe({ sysctl: { sched_latency_ns: latencyNs } });
    expect([await withLatency(latency), await withLatency(latency + 100_000)]).toEqual([true, false]);
  });

  test.each(['fork', 'yield', 'lock', 'groups', 'rt', 'rt-api'])(
    'with %s allowed there is no bound, and nothing is safe',
    async (feature) => {
      const { cutRates, recommended } = await audit({ allow: [feature], budget: '10m', runs: 1 });
      expect(cutRates).toMatchObject([
        { verdict: 'undecided', boundUs: null, remedies: [{ change: `no use of ${feature}` }] },
      ]);
      expect(recommended).toBeNull();
    },
  );
});

describe("on a user's scenario", () => {
  test('it says what the verdicts cover, and a witness replays', async () => {
    const result = await audit({ scenario: SLEEPER, cutRate: [4, 16], budget: '2s', runs: 10 });
    expect(verdicts(result)).toEqual(['safe', 'unsafe']);
    expect(auditText(result)).toMatch(/this scenario, with any tick phase.*no other workload/);
    const { scenario, waitUs } = result.cutRates[1].worst;
    expect((await run(scenario)).tasks.victim.maxWaitUs).toBe(waitUs);
  });

  test('it finds a wait that the scenario as written does not show', async () => {
    const periodic = (delay) => ({ policy: 'SCHED_FIFO', delay, run: 4000, timer: { ref: 'unique', period: 10000 } });
    const scenario = { tasks: { a: periodic(0), b: periodic(5000) }, global: { duration: 1 } };
    expect(Object.values((await run(scenario)).tasks).map(({ maxWaitUs }) => maxWaitUs)).toEqual([0, 0]);
    expect(verdicts(await audit({ scenario, budget: '3ms', runs: 60 }))).toEqual(['unsafe']);
    expect((await audit({ scenario, budget: '1s', runs: 5 })).cutRates).toMatchObject([
      { verdict: 'undecided', boundUs: null },
    ]);
  });

  test("only the victims' waits count", async () => {
    const { cutRates } = await audit({ scenario: SLEEPER, victim: 'greedy', budget: '2s', runs: 5 });
    expect(cutRates).toMatchObject([{ cutRate: 16, verdict: 'safe', worst: { victim: 'greedy' } }]);
  });

  test('a forked task can be the victim', async () => {
    const tasks = {
      parent: { priority: -10, loop: 1, fork: 'child', run: 900000 },
      child: { instance: 0, priority: 19, run: 1000 },
    };
    const { cutRates } = await audit({ scenario: { tasks, global: { duration: 1 } }, budget: '100ms', runs: 2 });
    expect(cutRates).toMatchObject([{ verdict: 'unsafe', worst: { victim: 'child-0' } }]);
  });
});

describe('nothing is safe', () => {
  const loaded = loadScenario(SLEEPER);
  const subject = scenarioSubject(loaded);
  const searched = { witness: examine(loaded.scenario, 'victim'), candidates: 1, violations: [] };

  test('at any cut-rate, once a witness has passed a bound', () => {
    const [broken, sound] = [judge(subject, 1, 10 * SECOND, searched), judge(subject, 16, 10 * SECOND, searched)];
    expect([broken.boundBroken, sound.boundBroken, sound.verdict]).toEqual([true, false, 'safe']);
    const cutRates = withdrawnIfBoundBroken([broken, sound]);
    expect([verdicts({ cutRates }), auditOutcome({ cutRates }, 16)]).toEqual([['undecided', 'undecided'], 'violated']);
  });

  test('where a property has broken', () => {
    const result = judge(subject, 16, 10 * SECOND, { ...searched, violations: [{ property: 'leftmost-selection' }] });
    expect([result.verdict, auditOutcome({ cutRates: [result] })]).toEqual(['undecided', 'violated']);
  });
});

test.each([
  [{ cutRate: '4..2' }, /--cut-rate: must be LEAST..MOST/],
  [{ cutRate: '1..5000' }, /--cut-rate: names more than the limit/],
  [{ cutRate: '' }, /--cut-rate: must name a cut-rate/],
  [{ victim: 'a' }, /--victim: this is for a scenario/],
  [{ scenario: SLEEPER, tasks: 3 }, /--tasks: this is for an envelope/],
  [{ scenario: SLEEPER, victim: 'victin' }, /--victim: .*Did you mean "victim"/],
  [{ runs: 1, time: '1s' }, /one or the other/],
])('%j is refused', async (options, message) => {
  await expect(audit({ budget: '1s', ...options })).rejects.toThrow(message);
});
