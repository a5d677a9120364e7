import { defineProfile } from './profile.ts';

const ROUGH = 'Read roughly from the recorded traces';

/** The machine of the recorded traces: QEMU at 4 ns an instruction. */
export const QEMU = defineProfile('qemu', {
  tickPhaseNs: [0, 'assumed', 'Arbitrary on a real machine'],
  clockResolutionNs: [1, 'measured', 'Charges come in single nanoseconds'],
  timerResolutionNs: [0, 'assumed', 'High-resolution timers'],
  timerSlackNs: [1, 'sourced', 'The recorded tasks set it'],
  interruptNs: [7_000, 'assumed', ROUGH],
  contextSwitchNs: [4_000, 'assumed', ROUGH],
  syscallNs: [500, 'assumed', ROUGH],
  javaCallNs: [0, 'assumed', 'No JVM ran there'],
  jniCallNs: [0, 'assumed', 'No JVM ran there'],
  idleWakeNs: [0, 'assumed', 'An emulated CPU has no idle states'],
  forkNs: [120_000, 'assumed', ROUGH],
  exitNs: [120_000, 'assumed', ROUGH],
  socketSendNs: [5_000, 'assumed', ROUGH],
  socketReceiveNs: [2_000, 'assumed', ROUGH],
  maxNonPreemptibleNs: [100_000, 'assumed', ROUGH],
  vmPauseNs: [0, 'assumed', 'No JVM ran there'],
});
