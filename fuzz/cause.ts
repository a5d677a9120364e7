import type { Thread } from '../models/machine/thread.ts';
import { formatNs } from '../models/time.ts';
import type { Tunables } from '../models/tunables.ts';
import type { Anatomy, Part } from './anatomy.ts';

export const CAUSES = [
  'sleeper-credit', 'victim-ran-ahead', 'buddy-chain', 'rounding', 'promoted-asleep', 'real-time', 'forks', 'group-shares',
  'slice-restarts', 'turns',
] as const; // prettier-ignore
export type Cause = (typeof CAUSES)[number];

/** A wait, as the time that each mechanism accounts for. */
export class Diagnosis {
  /** The others' time in spending their credit, in making up the victim's lead, and past the victim as buddies. */
  readonly creditNs: number;
  readonly catchUpNs: number;
  readonly buddyNs: number;
  /** Time that they ran and their vruntimes do not show. */
  readonly roundingNs: number;
  readonly childrenNs: number;
  readonly otherGroupsNs: number;
  /** The time of tasks that ran on, far past the victim, while their policy was being set. */
  readonly restartedNs: number;

  constructor(
    readonly anatomy: Anatomy,
    private readonly victim: Thread,
    private readonly tunables: Tunables,
  ) {
    const { parts, leadNs, waitNs } = anatomy;
    const sum = (term: (part: Part) => number): number =>
      parts.reduce((total, part) => total + Math.max(0, term(part)), 0);
    const spentNs = (part: Part, gapNs: number): number => Math.min(part.cpuNs, this.lastsNs(part, gapNs));
    const turnNs = tunables.tickNs + tunables.latencyNs;
    this.creditNs = sum((part) => spentNs(part, part.behindNs - Math.max(0, leadNs)));
    this.catchUpNs = sum((part) => spentNs(part, Math.min(part.behindNs, leadNs)));
    this.buddyNs = sum((part) => spentNs(part, part.pastNs) - turnNs);
    this.roundingNs = sum((part) =>
      part.isRival ? part.cpuNs - this.lastsNs(part, Math.max(0, part.behindNs + part.pastNs)) : 0,
    );
    this.restartedNs = sum(({ wasChanged, cpuNs }) => (wasChanged ? cpuNs - 4 * turnNs : 0));
    this.childrenNs = waitNs - sum((part) => part.cpuNs);
    this.otherGroupsNs = sum(({ thread, cpuNs }) => (thread.entity.queue === victim.entity.queue ? 0 : cpuNs));
  }

  /** The rarer mechanism is named first, since it is the news. */
  get cause(): Cause {
    const { waitNs, rtNs, leadNs, returnLeadNs } = this.anatomy;
    const { tickNs, latencyNs, wakeupGranularityNs } = this.tunables;
    // No turn, at any weight in the queue, could have given the victim such a lead.
    const lightest = Math.min(
      ...this.anatomy.parts.map(({ thread }) => thread.entity.weight),
      this.victim.entity.weight,
    );
    const isLeadUnearned = leadNs > (4 * (tickNs + latencyNs + wakeupGranularityNs) * 1024) / lightest;
    if (rtNs > waitNs / 100) return 'real-time';
    if (isLeadUnearned && returnLeadNs > leadNs / 2) return 'promoted-asleep';
    if (this.restartedNs > waitNs / 2 && !isLeadUnearned) return 'slice-restarts';
    if (this.childrenNs > waitNs / 2) return 'forks';
    if (this.otherGroupsNs > waitNs / 2) return 'group-shares';
    if (this.roundingNs > waitNs / 2 && waitNs > 2 * tickNs) return 'rounding';
    if (this.buddyNs > waitNs / 25) return 'buddy-chain';
    if (isLeadUnearned) return 'victim-ran-ahead';
    if (this.creditNs + this.catchUpNs <= waitNs / 3) return 'turns';
    return this.creditNs >= this.catchUpNs ? 'sleeper-credit' : 'victim-ran-ahead';
  }

  /** The cause, in plain words. */
  explain(): string {
    const { anatomy, victim } = this;
    const busiest = [...anatomy.parts]
      .sort((a, b) => b.cpuNs - a.cpuNs)
      .filter(({ cpuNs }) => cpuNs > anatomy.waitNs / 10);
    const who =
      busiest
        .slice(0, 3)
        .map(({ thread }) => nameWithRank(thread))
        .join(', ') || 'other tasks';
    const credit = `woke with up to ${formatNs(this.tunables.latencyNs / 2)} of sleeper credit${busiest.length > 1 ? ' each' : ''}`;
    const lead = `"${victim.name}" was ${formatNs(anatomy.leadNs)} of vruntime ahead`;
    const words: Record<Cause, string> = {
      'sleeper-credit': `${who} ${credit}, which lasts ${formatNs(this.wholeCreditNs)} at this cut-rate`,
      'victim-ran-ahead': `${lead} after its turn, and ${who} had to catch up`,
      'buddy-chain': `${who} caught up in ${formatNs(this.creditNs + this.catchUpNs)}, then ran ${formatNs(this.buddyNs)} more because preemptions kept marking a buddy`,
      rounding: `${who} ran in charges so short that they round down to no vruntime: ${formatNs(this.roundingNs)} went uncounted`,
      'promoted-asleep': `${lead}: it was made real-time in its sleep and demoted awake, which adds min_vruntime twice. No real-time task was running`,
      'real-time': `real-time tasks held the CPU for ${formatNs(anatomy.rtNs)} of it`,
      forks: `forked children ran for ${formatNs(this.childrenNs)} of it`,
      'group-shares': `${who}, in another group, ran for ${formatNs(this.otherGroupsNs)} of it`,
      'slice-restarts': `${who} kept the CPU for ${formatNs(this.restartedNs)}: each sched_setscheduler on the running task starts its slice again`,
      turns: `${who} ran first, and a turn ends only at a tick`,
    };
    return words[this.cause];
  }

  /** The end of a run can cut a wait short, before the credit is spent. */
  private get wholeCreditNs(): number {
    const { parts, leadNs } = this.anatomy;
    const lengthsNs = parts.map((part) =>
      part.cpuNs > 0 ? this.lastsNs(part, part.behindNs - Math.max(0, leadNs)) : 0,
    );
    return lengthsNs.reduce((sum, lengthNs) => sum + Math.max(0, lengthNs), 0);
  }

  private lastsNs({ thread }: Part, vruntimeNs: number): number {
    return (vruntimeNs * this.tunables.cutRate * 2 ** 22) / thread.entity.inverseWeight;
  }
}

function nameWithRank({ name, nice, rtPriority }: Thread): string {
  return `"${name}" (${rtPriority > 0 ? `real-time priority ${rtPriority}` : `nice ${nice}`})`;
}
