import { extendProfile } from '../../models/hardware/index.ts';
import { Random } from '../../models/random.ts';
import { defineScenario, type Platform, type Scenario } from '../../models/scenario.ts';
import { simulate, type Simulation } from '../../models/simulation.ts';
import { SECOND, toUs, US } from '../../models/time.ts';
import { tunablesOf } from '../../models/tunables.ts';
import { ALARM_AS_FAIR, ALARM_AS_RT, alarmTask } from '../../models/workloads/alarm.ts';
import { musicPlayer } from '../../models/workloads/music-player.ts';

/** The paper's song: 3 min 59 s. */
export const SONG_NS = 239 * SECOND;
const BACKGROUND_NICE = 10;

/** `rt-alone` is the music player promoted without its media server. */
export type Scheme = 'cfs' | `mcfs-${number}` | 'rt' | 'rt-alone';

export interface Trial {
  readonly experiment: 'alarm' | 'music';
  readonly scheme: Scheme;
  readonly groups: number;
  readonly seed: number;
  readonly durationUs: number;
}

export interface AlarmRun extends Trial {
  readonly experiment: 'alarm';
  readonly maxDelayUs: number;
  readonly meanDelayUs: number;
  /** Null where hackbench finished no round. */
  readonly roundUs: number | null;
}

export interface MusicRun extends Trial {
  readonly experiment: 'music';
  readonly underruns: number;
  /** This and the next are scaled from the sound that was played to the whole song. Null if none was. */
  readonly prolongedUs: number | null;
  readonly bufferDelayUs: number | null;
  readonly roundUs: number | null;
}

export type Run = AlarmRun | MusicRun;

export interface Design {
  readonly groups: readonly number[];
  readonly durationNs: number;
}

const upTo = (most: number): number[] => Array.from({ length: most + 1 }, (_, groups) => groups);

/** The quick design keeps the loads that the claims name. */
export const DESIGNS = {
  full: {
    seeds: 3,
    alarm: { groups: upTo(10), durationNs: 30 * SECOND },
    music: { groups: upTo(15), durationNs: 80 * SECOND },
  },
  quick: {
    seeds: 2,
    alarm: { groups: [0, 1, 3, 5, 10], durationNs: 10 * SECOND },
    music: { groups: [0, 1, 3, 4, 7, 15], durationNs: 30 * SECOND },
  },
};

export const SWEPT_CUT_RATES = [2, 4, 8, 16, 32];

export function trialsOf(
  designs: Record<Trial['experiment'], Design>,
  seeds: readonly number[],
  cutRate: number,
  lengthNs?: number,
): Trial[] {
  const mcfs = (rate: number): Scheme => `mcfs-${rate}`;
  const trials = (experiment: Trial['experiment'], schemes: readonly Scheme[]): Trial[] => {
    const { groups, durationNs } = designs[experiment];
    const durationUs = toUs(lengthNs ?? durationNs);
    return groups.flatMap((load) =>
      schemes.flatMap((scheme) => seeds.map((seed) => ({ experiment, scheme, groups: load, seed, durationUs }))),
    );
  };
  return [
    ...trials('music', ['cfs', mcfs(cutRate), 'rt-alone', 'rt']),
    ...trials('alarm', ['cfs', ...[...new Set([...SWEPT_CUT_RATES, cutRate])].map(mcfs), 'rt']),
  ];
}

/** A seed draws the tick's phase, which is arbitrary on a real machine, and the hardware's random delays. */
export function scenarioOf(platform: Platform, { experiment, scheme, groups, seed, durationUs }: Trial): Scenario {
  const tickPhaseNs = new Random(seed).integer(0, toUs(tunablesOf(platform).tickNs) - 1) * US;
  const promoted = scheme === 'rt' ? 'player-and-server' : scheme === 'rt-alone' ? 'player' : 'nobody';
  const isAlarm = experiment === 'alarm';
  return defineScenario({
    ...platform,
    ...(isAlarm ? { tasks: [alarmTask(scheme === 'rt' ? ALARM_AS_RT : ALARM_AS_FAIR)] } : musicPlayer(promoted)),
    cutRate: scheme.startsWith('mcfs-') ? Number(scheme.slice('mcfs-'.length)) : 1,
    hardware: extendProfile(platform.hardware, { tickPhaseNs }),
    hackbench: groups === 0 ? null : { groups, nice: isAlarm ? BACKGROUND_NICE : 0 },
    durationNs: durationUs * US,
    seed,
  });
}

export function runTrial(platform: Platform, trial: Trial): Run {
  const simulation = simulate(scenarioOf(platform, trial));
  const { hackbench, sound } = simulation.workload;
  const roundUs = hackbench?.rounds ? toUs(hackbench.lastRoundEndNs / hackbench.rounds) : null;
  if (trial.experiment === 'alarm') return { ...trial, experiment: 'alarm', ...alarmDelays(simulation), roundUs };
  const perSongUs = (timeNs: number): number | null =>
    sound.blocks === 0 ? null : toUs((timeNs * SONG_NS) / sound.writtenNs);
  const [prolongedUs, bufferDelayUs] = [perSongUs(sound.silenceNs), perSongUs(sound.delayNs)];
  return { ...trial, experiment: 'music', underruns: sound.underruns, prolongedUs, bufferDelayUs, roundUs };
}

/** An alarm that is still waiting at the end counts too. */
function alarmDelays({ threads, machine }: Simulation): Pick<AlarmRun, 'maxDelayUs' | 'meanDelayUs'> {
  const { maxLatencyNs = 0, totalLatencyNs = 0, timerWakes = 0, dueNs = -1 } = threads.get('alarm') ?? {};
  const overdueNs = dueNs < 0 ? 0 : machine.nowNs - dueNs;
  return {
    maxDelayUs: toUs(Math.max(maxLatencyNs, overdueNs)),
    meanDelayUs: toUs(totalLatencyNs / Math.max(1, timerWakes)),
  };
}
