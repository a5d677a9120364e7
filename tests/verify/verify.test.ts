import { describe, expect, test } from 'vitest';
import { SCHEDULER_FAULTS } from '../../properties/faults/scheduler-faults.ts';
import { PROPERTIES } from '../../properties/index.ts';
import { listFaults, run, verify } from '../../src/index.ts';

const CORE = ['vruntime-monotonic', 'leftmost-selection', 'rt-precedence', 'starvation-bound', 'rt-alarm-latency'];

test('every property holds, and none is vacuous', async () => {
  const { ok, properties } = await verify({ runs: 40 });
  expect(properties.filter(({ status, exercised }) => status !== 'held' || exercised === 0)).toEqual([]);
  expect(properties.map(({ name }) => name)).toEqual(expect.arrayContaining(CORE));
  expect(ok).toBe(true);
});

test('a property whose case never arises is vacuous, and fails', async () => {
  const tried = await Promise.all(
    [1, 2, 3, 4, 5, 6, 7, 8].map((seed) => verify({ only: ['rt-precedence'], runs: 1, seed })),
  );
  const vacuous = tried.filter(({ properties }) => properties[0].exercised === 0);
  expect(vacuous.length).toBeGreaterThan(0);
  for (const { ok, properties } of vacuous) expect([ok, properties[0].status]).toEqual([false, 'vacuous']);
});

test('each property has a seeded fault, and each core property two', () => {
  const count = (name) => listFaults().filter(({ breaks }) => breaks === name).length;
  expect(PROPERTIES.filter(({ name }) => count(name) < (CORE.includes(name) ? 2 : 1))).toEqual([]);
});

test.each(SCHEDULER_FAULTS)(
  '$name is caught by $breaks, with a counterexample that run replays',
  async ({ name, breaks }) => {
    const { ok, properties } = await verify({ fault: name, only: [breaks] });
    const [{ status, message, counterexample }] = properties;
    expect([ok, status]).toEqual([false, 'violated']);
    expect((await run(counterexample)).violations).toContainEqual(
      expect.objectContaining({ property: breaks, message }),
    );
    expect((await run(counterexample, { kernel: counterexample.schedspec.kernel })).violations).toEqual([]);
  },
);

describe("the alarm's 10 ms", () => {
  test('fails where a section of 12 ms cannot be preempted', async () => {
    const hardware = { extends: 'nexus-one', maxNonPreemptibleUs: 12000 };
    const [{ status, counterexample }] = (await verify({ hardware, only: ['rt-alarm-latency'] })).properties;
    expect(status).toBe('violated');
    expect((await run(counterexample)).violations.map(({ property }) => property)).toEqual(['rt-alarm-latency']);
  });

  test.each(Array.from({ length: 16 }, (_, groups) => groups))(
    'holds on nexus-one under %i hackbench groups',
    async (groups) => {
      const { violations, watched, tasks } = await run({
        schedspec: { hardware: 'nexus-one', hackbench: { groups }, delays: 'longest' },
        tasks: { alarm: { policy: 'SCHED_FIFO', priority: 50, java: true, sleep: 100000, run: 2000 } },
        global: { duration: 1 },
      });
      expect(watched).toContain('rt-alarm-latency');
      expect(violations).toEqual([]);
      // The pause of the VM, and under load a non-preemptible section too.
      expect(tasks.alarm.maxLatencyUs).toBeGreaterThan(groups === 0 ? 2000 : 4000);
    },
  );
});
