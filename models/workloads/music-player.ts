import { DEFAULT_RT_API, UNKNOWN_APP } from '../rt-api/calls.ts';
import type { Scenario } from '../scenario.ts';
import { US } from '../time.ts';
import { afterSetUp, defineTask, run, type Step } from './task-spec.ts';

/** Android 2.2's audio output: 4 buffers of 768 frames at 44.1 kHz. */
const BLOCK: Step = { kind: 'sound', blockNs: 17_415 * US, buffers: 4 };

/**
 * The paper gives no CPU times, so these are assumed. They are the shares that rt-app's profile of Android's MP3
 * playback has: 1 % for the app's track, and 21.5 % for decoding and output.
 */
const PLAYER_WORK_NS = 174 * US;
const DECODE_WORK_NS = 3_744 * US;

/** The paper gives the player the highest fair priority. The server has Android's priority for audio. */
const PLAYER_NICE = -20;
const SERVER_NICE = -16;

/** Whom the player has promoted through the RT API. */
export type Promoted = 'nobody' | 'player' | 'player-and-server';

/** An app that hands each block to the media server, which decodes it and writes it to the sound buffer. */
export function musicPlayer(promoted: Promoted): Pick<Scenario, 'tasks' | 'rtApi'> {
  const declare: Step = { kind: 'rtapi', call: 'depend', task: 'mediaserver' };
  const request: Step = { kind: 'rtapi', call: 'request', policy: 'SCHED_FIFO', priority: 50 };
  const setUp = { nobody: [], player: [request], 'player-and-server': [declare, request] }[promoted];
  const play: Step[] = [run(PLAYER_WORK_NS), { kind: 'sem_post', ref: 'block' }, { kind: 'sem_wait', ref: 'written' }];
  const serve: Step[] = [
    { kind: 'sem_wait', ref: 'block' },
    run(DECODE_WORK_NS),
    BLOCK,
    { kind: 'sem_post', ref: 'written' },
  ];
  const apps = new Map([['player', { ...UNKNOWN_APP, approval: 'manifest' as const }]]);
  return {
    tasks: [
      defineTask('player', [], { priority: PLAYER_NICE, isJava: true, ...afterSetUp(setUp, play) }),
      defineTask('mediaserver', serve, { priority: SERVER_NICE }),
    ],
    rtApi: promoted === 'nobody' ? null : { ...DEFAULT_RT_API, apps },
  };
}
