import type { Load } from '../../models/cfs/weights.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Platform } from '../../models/scenario.ts';
import { tunablesOf } from '../../models/tunables.ts';
import type { Envelope } from '../envelope.ts';
import { latenessNs, longestPeriodNs, longestTurnNs } from './turn.ts';

/** A limit on the victim's wait, or the reason why none can be given. docs/starvation-bound.md derives it. */
export type Bound = { readonly boundNs: number } | { readonly boundNs: null; readonly reason: string };

/** 2.6.35's two-step weighting can be off by this much real time in one charge. */
const WEIGHTING_ERROR_NS = 32;

/**
 * The bound for the rules of the built-in kernel that `platform.kernel` is, or is a patch of. The derivation holds for
 * any sleeper credit that is the same for all tasks.
 */
export function starvationBound(given: Platform, envelope: Envelope, creditNs?: number): Bound {
  const platform = { ...given, kernel: KERNELS[given.kernel.base] };
  const { contextSwitchNs, interruptNs, clockResolutionNs } = platform.hardware.timing;
  if (envelope.allow.length > 0)
    return { boundNs: null, reason: `the bound does not cover ${envelope.allow.join(', ')}` };
  if (clockResolutionNs > 1 && clockResolutionNs > contextSwitchNs + interruptNs) {
    return { boundNs: null, reason: 'the clock is so coarse that a task can be picked and preempted without a charge' };
  }
  const terms = new Terms(platform, envelope, creditNs);
  const lostShare = terms.lossPerChargeNs * terms.chargesPerNs;
  if (lostShare >= 1)
    return { boundNs: null, reason: 'charges can be so short and so many that rounding loses all of them' };
  let exactNs = 0;
  for (let lightest = envelope.leastNice; lightest <= envelope.mostNice; lightest++) {
    exactNs = Math.max(exactNs, terms.waitWithoutRoundingNs(lightest));
  }
  const edgeNs = terms.lossPerChargeNs * terms.chargesAtEdges + latenessNs(platform, envelope.tasks);
  return { boundNs: Math.ceil((exactNs + edgeNs) / (1 - lostShare)) };
}

class Terms {
  private readonly others: number;
  private readonly creditNs: number;
  private readonly isPaper: boolean;
  private readonly hasBuddies: boolean;
  /** The real time that one charge can fail to add to a vruntime. */
  readonly lossPerChargeNs: number;
  readonly chargesPerNs: number;
  readonly chargesAtEdges: number;

  constructor(
    private readonly platform: Platform,
    private readonly envelope: Envelope,
    creditNs?: number,
  ) {
    const { latencyNs, nrLatency, tickNs, cutRate } = tunablesOf(platform);
    const { tasks, leastNice, minRunNs } = envelope;
    this.others = tasks - 1;
    this.creditNs = creditNs ?? latencyNs / 2;
    this.isPaper = platform.kernel.base === 'paper';
    // A next buddy passes the victim only by preempting a third task.
    this.hasBuddies = !this.isPaper && (tasks >= nrLatency || (platform.kernel.base === '6.1' && tasks >= 3));
    // Weighting and the cut together lose less than 1 ns of vruntime, and half of one before the cut if weighting rounds.
    this.lossPerChargeNs = this.lastsNs(leastNice) * (1 + 0.5 / cutRate) + WEIGHTING_ERROR_NS;
    // A wake-up charges, and so does the block after it. Where a reschedule can come later than its cause, it charges too.
    const perReschedule = latenessNs(platform, tasks) > 0 ? 1 : 0;
    this.chargesPerNs = (this.others * (2 + perReschedule)) / minRunNs + (1 + perReschedule) / tickNs;
    // A wait can hold two wake-ups of each task, and one block, more than its length alone allows.
    this.chargesAtEdges = 7 * tasks;
  }

  /** The others' CPU time until the victim runs, if the lightest of them has this nice value. */
  waitWithoutRoundingNs(lightest: number): number {
    const { others, creditNs } = this;
    const { tasks, leastNice, victimNice } = this.envelope;
    if (others === 0) return 0;
    const period = longestPeriodNs(this.platform, tasks);
    // How far past the victim another task can still be picked.
    const passNs = this.isPaper ? period : this.hasBuddies ? this.granularityNs(Math.max(lightest, victimNice)) : 0;
    const total = (lightestGapNs: number, restGapNs: number): number =>
      this.lastsNs(lightest) * (lightestGapNs + passNs) + (others - 1) * this.lastsNs(leastNice) * (restGapNs + passNs);

    // The victim was alone, and a wake-up preempted it: all can be a full credit behind.
    const aloneGapNs = creditNs + this.victimGainNs(latenessNs(this.platform, tasks));
    // The victim ran a turn while another waited: that one is behind by the turn, and the rest by a credit more.
    const sliceNs = this.victimSliceNs(lightest);
    const turnNs = this.victimGainNs(longestTurnNs(this.platform, tasks, sliceNs));
    const pickedAheadNs = this.isPaper ? sliceNs : this.hasBuddies ? this.granularityNs(lightest) : 0;
    const waiterGapNs = turnNs + Math.max(pickedAheadNs, Math.min(this.granularityNs(lightest), creditNs));
    const catchUpNs = Math.max(total(aloneGapNs, aloneGapNs), total(waiterGapNs, turnNs + pickedAheadNs + creditNs));
    return catchUpNs + others * longestTurnNs(this.platform, tasks);
  }

  private load(nice: number): Load {
    return this.platform.kernel.loadOfNice(nice);
  }

  /** How long a task at this nice value runs for 1 ns of vruntime. */
  private lastsNs(nice: number): number {
    return (this.platform.cutRate * 2 ** 22) / this.load(nice).inverseWeight;
  }

  private granularityNs(nice: number): number {
    return this.platform.kernel.scale(
      tunablesOf(this.platform).wakeupGranularityNs,
      1024,
      this.load(nice).inverseWeight,
    );
  }

  /** The most that the victim's vruntime grows in one stretch. Each tick and each wake-up in it may round up. */
  private victimGainNs(lengthNs: number): number {
    const charges = this.envelope.tasks + 2 + Math.ceil(lengthNs / tunablesOf(this.platform).tickNs);
    return (lengthNs + charges * WEIGHTING_ERROR_NS) / this.lastsNs(this.envelope.victimNice) + charges;
  }

  /** The victim's longest slice beside a task at this nice value. The inverse of a load may be rounded up by 1 in 2^32. */
  private victimSliceNs(otherNice: number): number {
    const { weight } = this.load(this.envelope.victimNice);
    const share = weight / (weight + this.load(otherNice).weight) + weight / 2 ** 32;
    const sliceNs = Math.ceil(longestPeriodNs(this.platform, this.envelope.tasks) * share) + WEIGHTING_ERROR_NS;
    return this.platform.kernel.base === '6.1'
      ? Math.max(sliceNs, tunablesOf(this.platform).minGranularityNs)
      : sliceNs;
  }
}
