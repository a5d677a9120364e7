import type { Thread } from '../../models/machine/thread.ts';
import { toUs } from '../../models/time.ts';
import type { Hackbench } from '../../models/workloads/hackbench.ts';
import type { SoundBuffer } from '../../models/workloads/sound-buffer.ts';
import type { Violation, WatchedRun } from '../../properties/watch.ts';
import type { RtApiResult } from './call-log.ts';
import { describeStall, findDeadlock } from './stalls.ts';

export interface TaskResult {
  readonly cpuUs: number;
  /** Its longest unbroken time runnable and not running, an unfinished one at the end included. */
  readonly maxWaitUs: number;
  readonly maxWaitEndUs: number;
  /** How late it resumed after a sleep or a timer, at worst and on average. */
  readonly maxLatencyUs: number;
  readonly meanLatencyUs: number;
}

export interface HackbenchResult {
  readonly cpuUs: number;
  readonly rounds: number;
  readonly meanRoundUs: number | null;
}

export interface SoundResult {
  readonly blocks: number;
  readonly underruns: number;
  readonly silenceUs: number;
  /** The time from each write to the next beyond 20 ms, summed. */
  readonly delayUs: number;
}

export interface RunResult {
  readonly durationUs: number;
  readonly events: number;
  readonly contextSwitches: number;
  readonly idleUs: number;
  readonly tasks: Readonly<Record<string, TaskResult>>;
  readonly hackbench?: HackbenchResult;
  readonly sound?: SoundResult;
  readonly rtApi?: RtApiResult;
  /** The properties that watched: those whose assumptions the scenario meets. */
  readonly watched: readonly string[];
  readonly violations: readonly Violation[];
  readonly warnings: readonly string[];
}

function taskResult(thread: Thread): TaskResult {
  return {
    cpuUs: toUs(thread.cpuNs),
    maxWaitUs: toUs(thread.maxWaitNs),
    maxWaitEndUs: toUs(thread.maxWaitEndNs),
    maxLatencyUs: toUs(thread.maxLatencyNs),
    meanLatencyUs: toUs(thread.totalLatencyNs / Math.max(1, thread.timerWakes)),
  };
}

function hackbenchResult({ cpuNs, rounds, lastRoundEndNs }: Hackbench): HackbenchResult {
  return { cpuUs: toUs(cpuNs), rounds, meanRoundUs: rounds === 0 ? null : toUs(lastRoundEndNs / rounds) };
}

function soundResult({ blocks, underruns, silenceNs, delayNs }: SoundBuffer): SoundResult {
  return { blocks, underruns, silenceUs: toUs(silenceNs), delayUs: toUs(delayNs) };
}

export function runResult(
  { simulation, violations, exercised }: WatchedRun,
  warnings: readonly string[] = [],
): RunResult {
  const { machine, threads, workload } = simulation;
  const deadlock = findDeadlock(simulation);
  return {
    durationUs: toUs(machine.nowNs),
    events: machine.events,
    contextSwitches: machine.contextSwitches,
    idleUs: toUs(machine.idleNs),
    tasks: Object.fromEntries([...threads].map(([name, thread]) => [name, taskResult(thread)])),
    ...(workload.hackbench && { hackbench: hackbenchResult(workload.hackbench) }),
    ...(workload.sound.blocks > 0 && { sound: soundResult(workload.sound) }),
    watched: [...exercised.keys()],
    violations: [...violations, ...deadlock],
    warnings: [...warnings, ...(deadlock.length > 0 ? [] : describeStall(simulation))],
  };
}
