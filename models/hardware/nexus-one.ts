import { defineProfile } from './profile.ts';

const LMBENCH = "lmbench on TI's AM335x, a Cortex-A8 that stands in for the phone's core";

/** The paper's phone: one 1 GHz core under Android 2.2. */
export const NEXUS_ONE = defineProfile('nexus-one', {
  tickPhaseNs: [0, 'assumed', 'Arbitrary on a real machine'],
  clockResolutionNs: [30_518, 'sourced', 'The MSM timer driver: a 32,768 Hz scheduler clock'],
  timerResolutionNs: [397_000, 'sourced', 'The MSM timer driver: its shortest timer'],
  timerSlackNs: [50_000, 'sourced', "The kernel's default timer slack"],
  interruptNs: [20_000, 'assumed', 'Entry, the handler and one wake-up: a little more than a context switch'],
  contextSwitchNs: [17_140, 'sourced', `Half of a 36.4 us pipe round trip less its four system calls; ${LMBENCH}`],
  syscallNs: [530, 'sourced', LMBENCH],
  javaCallNs: [2_000, 'assumed', 'An interpreted call with a permission check'],
  jniCallNs: [1_000, 'assumed', 'About two system calls'],
  idleWakeNs: [100_000, 'assumed', 'Leaving a shallow idle state, not power collapse'],
  forkNs: [678_000, 'sourced', `Half of 1,356 us for a fork and an exit; ${LMBENCH}`],
  exitNs: [678_000, 'sourced', `Half of 1,356 us for a fork and an exit; ${LMBENCH}`],
  socketSendNs: [6_000, 'assumed', 'A system call, an allocation and a copy'],
  socketReceiveNs: [4_000, 'assumed', 'A system call, a copy and a free'],
  maxNonPreemptibleNs: [2_000_000, 'assumed', 'A PREEMPT kernel with vendor drivers; measure yours with cyclictest'],
  vmPauseNs: [2_000_000, 'assumed', 'A short pause; a full collection in Dalvik takes far longer'],
});
