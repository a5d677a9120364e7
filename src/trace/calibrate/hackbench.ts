import type { EventBody, EventContext } from '../events.ts';

/** hackbench forks a group's receivers, then as many senders. Each one handles `loops` messages for each of the others. */
export const PEERS = 20;

/** All that one worker did, from its fork to its exit. */
export interface Worker {
  cpuNs: number;
  switches: number;
  interrupts: number;
  hasExited: boolean;
}

/** Finds hackbench's workers in one trace. Their CPU time is the only sign of what a socket costs. */
export class HackbenchSampler {
  private readonly families: Worker[][] = [];
  private readonly familyByParent = new Map<number, Worker[]>();
  private readonly workers = new Map<number, Worker>();
  private readonly switchedNs = new Map<number, number>();
  private hasLosses = false;

  observe(event: EventBody, { cpu, pid, timeNs }: EventContext): void {
    if (event.kind === 'lost') this.hasLosses = true;
    else if (event.kind === 'fork' && event.childComm === 'hackbench') this.fork(event.parentPid, event.childPid);
    else if (event.kind === 'timer') {
      const worker = this.workers.get(pid);
      if (worker) worker.interrupts++;
    } else if (event.kind === 'switch') {
      const worker = this.workers.get(event.prev.pid);
      if (worker) {
        worker.cpuNs += timeNs - (this.switchedNs.get(cpu) ?? timeNs);
        worker.switches++;
        worker.hasExited = event.state === 'dead';
      }
      if (event.state === 'dead') for (const byPid of [this.workers, this.familyByParent]) byPid.delete(event.prev.pid);
      this.switchedNs.set(cpu, timeNs);
    }
  }

  /** The workers that finished, from rounds whose every fork is in the trace. */
  finished(role: 'sender' | 'receiver'): Worker[] {
    const hasRole = (index: number): boolean => index % (2 * PEERS) < PEERS === (role === 'receiver');
    return this.families
      .filter((family) => !this.hasLosses && family.length % (2 * PEERS) === 0)
      .flatMap((family) => family.filter((worker, index) => worker.hasExited && hasRole(index)));
  }

  private fork(parentPid: number, childPid: number): void {
    let family = this.familyByParent.get(parentPid);
    if (!family) {
      this.familyByParent.set(parentPid, (family = []));
      this.families.push(family);
    }
    const worker = { cpuNs: 0, switches: 0, interrupts: 0, hasExited: false };
    family.push(worker);
    this.workers.set(childPid, worker);
  }
}
