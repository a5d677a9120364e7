import { expect, it } from 'vitest';
import { Simulation } from '../../models/simulation.ts';
import { scenarioOf } from '../helpers.ts';

// In the recorded traces the start wakes pids 95, 94, ... 16. So senders fill the sockets before any receiver runs.
it("wakes hackbench's workers at the start, and a full socket's writers, newest first", () => {
  const scenario = scenarioOf({ idle: { sleep: 1e6 } }, { hardware: 'qemu', hackbench: { groups: 1, nice: 10 } });
  const simulation = new Simulation({ ...scenario, durationNs: 100_000_000 });
  const blockedAt = new Map<object, number>();
  const batches = new Map<number, number[]>();
  let blocks = 0;
  simulation.run([
    {
      blocked: (task) => blockedAt.set(task, blocks++),
      woke: (task) => {
        const { nowNs } = simulation.machine;
        if (blockedAt.has(task)) batches.set(nowNs, [...(batches.get(nowNs) ?? []), blockedAt.get(task) as number]);
      },
    },
  ]);
  const crowds = [...batches.values()].filter((batch) => batch.length > 2);
  expect(crowds.length).toBeGreaterThan(1);
  for (const crowd of crowds) expect(crowd).toEqual(crowd.toSorted((a, b) => b - a));
});
