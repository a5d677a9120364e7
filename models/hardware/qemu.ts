import { defineProfile } from './profile.ts';

/**
 * The machine of the recorded traces: Linux 2.6.35 in QEMU, at 4 ns an instruction. The measured figures are those of
 * `schedspec calibrate tests/fixtures/kernel-traces/2.6.35/*.trace.gz`, and a test holds them to it.
 */
export const QEMU = defineProfile('qemu', {
  tickPhaseNs: [0, 'assumed', 'It differs from run to run'],
  clockResolutionNs: [1, 'measured', 'The step of the recorded charges'],
  timerResolutionNs: [0, 'assumed', 'High-resolution timers'],
  timerSlackNs: [1, 'sourced', 'The recorded tasks set it'],
  interruptNs: [5_000, 'measured', "From a timer's handler to its wake-up or its tick's charge"],
  contextSwitchNs: [8_391, 'measured', "From a sleeper's wake-up to the switch to it"],
  syscallNs: [500, 'assumed', 'No scheduler event shows it; this is 125 instructions'],
  javaCallNs: [0, 'assumed', 'No JVM ran there'],
  jniCallNs: [0, 'assumed', 'No JVM ran there'],
  idleWakeNs: [0, 'measured', 'A switch takes no longer from idle than from a thread'],
  forkNs: [123_795, 'measured', "From one of hackbench's forks to its next"],
  exitNs: [26_877, 'measured', 'From sched_process_exit to the last switch'],
  socketSendNs: [3_901, 'measured', "The CPU time of hackbench's senders over their messages"],
  socketReceiveNs: [3_788, 'measured', "The CPU time of hackbench's receivers over their messages"],
  // The traces hold no real-time thread beside hackbench, so they show only 12 us.
  maxNonPreemptibleNs: [291_000, 'sourced', 'The longest delay of the real-time alarm under hackbench, in alarm.csv'],
  vmPauseNs: [0, 'assumed', 'No JVM ran there'],
});
