import type { Random } from '../models/random.ts';
import { US } from '../models/time.ts';
import type { Action, Actor, Burst, Candidate } from './candidate.ts';
import type { Target } from './target.ts';

export const MAX_BURSTS = 4;
export const MAX_REPEAT = 1_000_000;
/** Android's background group. */
const BACKGROUND_SHARES = 52;

/** Random parts of a candidate, always inside the envelope. They know its limits, and no workload. */
export class Draw {
  readonly leastUs: number;
  readonly mostUs: number;
  readonly setupUs: number;
  readonly tickUs: number;
  private readonly actions: readonly Action[];

  constructor(
    readonly target: Target,
    readonly random: Random,
  ) {
    const { envelope, horizonNs, setupNs, tunables } = target;
    this.leastUs = Math.ceil(envelope.minRunNs / US);
    this.mostUs = Math.max(this.leastUs, Math.ceil(horizonNs / US));
    this.setupUs = Math.ceil(setupNs / US);
    this.tickUs = Math.round(tunables.tickNs / US);
    this.actions = envelope.allow.flatMap((feature): Action[] =>
      feature === 'rt-api' ? ['promote', 'demote'] : feature === 'rt' || feature === 'groups' ? [] : [feature],
    );
  }

  clampUs(lengthUs: number): number {
    return Math.min(this.mostUs, Math.max(this.leastUs, Math.round(lengthUs)));
  }

  /** Any order of magnitude, and the two ends more often. */
  lengthUs(): number {
    const { random, leastUs, mostUs } = this;
    return random.chance(0.25) ? random.pick([leastUs, mostUs]) : random.magnitude(leastUs, mostUs);
  }

  sleepUs(): number {
    return this.random.chance(0.25)
      ? 0
      : this.clampUs(this.random.magnitude(this.leastUs, Math.max(this.leastUs, this.setupUs)));
  }

  delayUs(): number {
    return this.random.chance(0.25) ? 0 : this.random.magnitude(Math.ceil(this.setupUs / 1000), this.setupUs);
  }

  nice(): number {
    const { leastNice, mostNice } = this.target.envelope;
    return this.random.chance(0.7)
      ? this.random.pick([leastNice, leastNice, leastNice, mostNice])
      : this.random.integer(leastNice, mostNice);
  }

  rtPriority(isVictim: boolean): number {
    return !isVictim && this.target.envelope.allow.includes('rt') && this.random.chance(0.4)
      ? this.random.integer(1, 3)
      : 0;
  }

  /** A group weighs what a task of the envelope may, or is the background. */
  shares(): number {
    if (!this.target.envelope.allow.includes('groups') || this.random.chance(0.5)) return 0;
    return this.random.pick([BACKGROUND_SHARES, this.target.platform.kernel.loadOfNice(this.nice()).weight]);
  }

  deed(): Pick<Burst, 'action' | 'other'> {
    if (this.actions.length === 0 || this.random.chance(0.4)) return { action: 'none', other: 0 };
    const other = this.random.chance(0.5) ? 0 : this.random.integer(0, this.target.envelope.tasks - 1);
    return { action: this.random.pick(this.actions), other };
  }

  burst(): Burst {
    const repeat = this.random.chance(0.7) ? 1 : this.random.magnitude(1, 1000);
    return { repeat, runUs: this.lengthUs(), ...this.deed(), sleepUs: this.sleepUs() };
  }

  actor(isVictim: boolean): Actor {
    return {
      nice: isVictim ? this.target.envelope.victimNice : this.nice(),
      rtPriority: this.rtPriority(isVictim),
      shares: this.shares(),
      delayUs: isVictim && this.random.chance(0.5) ? 0 : this.delayUs(),
      bursts: Array.from({ length: this.random.integer(1, 2) }, () => this.burst()),
    };
  }

  candidate(): Candidate {
    const actors = Array.from({ length: this.target.envelope.tasks }, (_, index) => this.actor(index === 0));
    const callsApi = this.actions.includes('promote') && this.random.chance(0.5);
    return { actors, setupUs: this.setupUs, seed: this.seed(), ...(callsApi && { callsApi }) };
  }

  seed(): number {
    return this.random.chance(0.5) ? 0 : this.random.integer(1, 999);
  }
}
