import { expect, test } from 'vitest';
import { KERNELS } from '../../models/kernels/index.ts';
import { defineScenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { MS, US } from '../../models/time.ts';
import { HACKBENCH_TASKS_PER_GROUP } from '../../models/workloads/hackbench.ts';
import { timed } from './helpers.ts';

const COSTS = { socketSendNs: 3, socketReceiveNs: 2, forkNs: 1000, exitNs: 500, syscallNs: 70 };

function hackbench(groups, durationNs, observer = {}, kernel = KERNELS['2.6.35'], costs = COSTS) {
  const scenario = defineScenario({ kernel, hackbench: { groups, nice: 10 }, hardware: timed(costs), durationNs });
  return new Simulation(scenario).run([observer]);
}

test('a round of hackbench is 20 senders that each send 100 messages to each of 20 receivers, and then it starts again', () => {
  const cpuNs = [];
  const { workload, machine } = hackbench(1, 300 * US, { exited: (thread) => cpuNs.push(thread.cpuNs) });
  // A worker reports ready and waits to go. The round's parent forks them, hears from each and reaps each.
  const [receiverNs, senderNs] = [2, 3].map((messageNs) => 2 * 70 + 2000 * messageNs + 500);
  const parentNs = 40 * (1000 + 2 * 70) + 500;
  expect(cpuNs.sort((a, b) => a - b)).toEqual([...Array(20).fill(receiverNs), ...Array(20).fill(senderNs), parentNs]);
  const roundNs = 20 * (receiverNs + senderNs) + parentNs + 1000 + 70;
  expect(workload.hackbench).toMatchObject({ rounds: 1, lastRoundEndNs: roundNs, cpuNs: 300 * US });
  expect(machine.events).toBeGreaterThan(80_000);
  expect(workload.rtApi).toBeNull();
});

test('each group adds 40 tasks at the given nice value, and no message is sent before all are ready', () => {
  const children = [];
  hackbench(3, 125 * US, { forked: (_, child) => children.push(child) });
  expect(children).toHaveLength(1 + 3 * HACKBENCH_TASKS_PER_GROUP);
  expect(new Set(children.map(({ name, policy, nice }) => `${name} ${policy} ${nice}`))).toEqual(
    new Set(['hackbench SCHED_OTHER 10']),
  );
  expect(Math.max(...children.slice(1).map(({ cpuNs }) => cpuNs))).toBeLessThanOrEqual(2 * 70);
});

test('with no group there is no hackbench', () => {
  expect(hackbench(0, MS).workload.hackbench).toBeNull();
});

test('a sender blocks at a full socket, and goes on once three quarters of it are free', () => {
  const turns = [];
  let sinceNs = 0;
  const costs = { socketSendNs: 1000, socketReceiveNs: 1 };
  // No wake-up preempts, so each task runs until it blocks.
  const kernel = { ...KERNELS['2.6.35'], socketCapacity: 8, checkPreemptWakeup: () => false };
  const log = [];
  let nowNs = 0;
  hackbench(
    1,
    200 * US,
    {
      elapsed: (_, lengthNs) => (nowNs += lengthNs),
      scheduled: () => (nowNs > sinceNs && turns.push(nowNs - sinceNs), (sinceNs = nowNs)),
      woke: () => turns.length > 0 && log.push(nowNs - sinceNs),
    },
    kernel,
    costs,
  );
  expect([turns[0], turns[1], log[0]]).toEqual([20 * 8 * 1000, 8, 6]);
});

test('doing work at once changes no result', () => {
  const [quick, plain] = [true, false].map((isQuick) => {
    const hardware = timed({ socketSendNs: 1000, socketReceiveNs: 500, interruptNs: 700 });
    const scenario = defineScenario({ hackbench: { groups: 1, nice: 0 }, hardware, hz: 10_000, durationNs: 3 * MS });
    const simulation = new Simulation(scenario);
    if (!isQuick) simulation.machine.worksThrough = () => false;
    const { events, contextSwitches, threads } = simulation.run().machine;
    return [events, contextSwitches, threads.map((thread) => [thread?.cpuNs, thread?.entity.vruntimeNs])];
  });
  expect(quick).toEqual(plain);
});
