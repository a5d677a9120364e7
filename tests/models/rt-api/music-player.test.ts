import { describe, expect, it } from 'vitest';
import { NEXUS_ONE } from '../../../models/hardware/nexus-one.ts';
import { defineScenario, type Scenario } from '../../../models/scenario.ts';
import { simulate } from '../../../models/simulation.ts';
import { SECOND } from '../../../models/time.ts';
import { musicPlayer, type Promoted } from '../../../models/workloads/music-player.ts';

const listen = (promoted: Promoted, parts: Partial<Scenario> = {}) =>
  simulate(defineScenario({ ...musicPlayer(promoted), durationNs: 2 * SECOND, ...parts }));

describe('the music player', () => {
  it.each([
    ['nobody', [0, 0]],
    ['player', [50, 0]],
    ['player-and-server', [50, 50]],
  ] as const)('plays without a gap on an idle phone, with %s promoted', (promoted, priorities) => {
    const { threads, workload, machine } = listen(promoted);
    const { blocks, underruns, delayNs } = workload.sound;
    expect({ blocks, underruns, delayNs }).toEqual({ blocks: 118, underruns: 0, delayNs: 0 });
    expect(
      [...threads.values()].map(({ name, nice, isJava, rtPriority }) => ({ name, nice, isJava, rtPriority })),
    ).toEqual([
      { name: 'player', nice: -20, isJava: true, rtPriority: priorities[0] },
      { name: 'mediaserver', nice: -16, isJava: false, rtPriority: priorities[1] },
    ]);
    expect(1 - machine.idleNs / machine.nowNs).toBeCloseTo(0.23, 2);
  });

  it.each([1, 2])('stutters under load until its media server is promoted with it (seed %d)', (seed) => {
    const load = { hardware: NEXUS_ONE, hackbench: { groups: 4, nice: 0 }, seed };
    const alone = listen('player', load).workload.sound;
    expect(alone.underruns).toBeGreaterThan(1);
    expect(alone.silenceNs).toBeGreaterThan(SECOND / 20);
    expect(listen('player-and-server', load).workload.sound.silenceNs).toBe(0);
  });
});
