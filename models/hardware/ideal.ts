import { defineProfile, type Figure } from './profile.ts';
import { QEMU } from './qemu.ts';

const FREE: Figure = [0, 'assumed', 'Free, by definition'];
const WORK = "The qemu profile's figure: messages are hackbench's work, as `run` is another task's";

export const IDEAL = defineProfile('ideal', {
  tickPhaseNs: [0, 'assumed', 'The first tick is at time zero, by definition'],
  clockResolutionNs: [1, 'assumed', 'Exact, by definition'],
  timerResolutionNs: FREE,
  timerSlackNs: FREE,
  interruptNs: FREE,
  contextSwitchNs: FREE,
  syscallNs: FREE,
  javaCallNs: FREE,
  jniCallNs: FREE,
  idleWakeNs: FREE,
  forkNs: FREE,
  exitNs: FREE,
  socketSendNs: [QEMU.timing.socketSendNs, 'assumed', WORK],
  socketReceiveNs: [QEMU.timing.socketReceiveNs, 'assumed', WORK],
  maxNonPreemptibleNs: FREE,
  vmPauseNs: FREE,
});
