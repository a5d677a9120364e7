import { IDLE_PID } from '../trace/events.ts';
import type { Step } from './steps.ts';

/** Who was runnable before the first line: the thread that ran, and those that later run without being woken. */
export function openingQueue(steps: readonly Step[]): { runningPid: number; waitingPids: number[] } {
  const runningPid = steps.find((step) => step.kind === 'switch')?.prev.pid ?? steps[0]?.at.pid ?? IDLE_PID;
  const seen = new Set([runningPid, IDLE_PID]);
  const waitingPids: number[] = [];
  for (const step of steps) {
    if (step.kind === 'wake' && !step.wasQueued) seen.add(step.thread.pid);
    if (step.kind !== 'switch') continue;
    // Once the CPU has gone idle, no fair thread is left over.
    if (step.next.pid === IDLE_PID) break;
    if (!seen.has(step.next.pid)) waitingPids.push(step.next.pid);
    seen.add(step.next.pid);
  }
  return { runningPid, waitingPids };
}
