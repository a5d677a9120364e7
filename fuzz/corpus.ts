import type { Random } from '../models/random.ts';
import { CAUSES } from './cause.ts';
import { claimsOf, scoreOf, type Trial, worthOf } from './evaluate.ts';

/** The best trial of each kind of scheduler state, as in MAP-Elites, and the longest wait of each cause. */
export class Corpus {
  private readonly places = new Map<string, { readonly trial: Trial; readonly merit: number }>();
  /** Kept until a place changes hands, since every job draws from it and the planning takes time from the workers. */
  private ranked: readonly Trial[] | null = null;

  /** The worthiest first. */
  get trials(): readonly Trial[] {
    this.ranked ??= [...new Set([...this.places.values()].map(({ trial }) => trial))].sort(
      (a, b) => worthOf(b) - worthOf(a),
    );
    return this.ranked;
  }

  get bars(): [place: string, merit: number][] {
    return [...this.places].map(([place, { merit }]) => [place, merit]);
  }

  /** One for each cause, the worst first. */
  get findings(): Trial[] {
    return CAUSES.flatMap((cause) => this.places.get(cause)?.trial ?? []).sort((a, b) => scoreOf(b) - scoreOf(a));
  }

  offer(trial: Trial): void {
    for (const [place, merit] of claimsOf(trial)) {
      if (merit <= (this.places.get(place)?.merit ?? 0)) continue;
      this.places.set(place, { trial, merit });
      this.ranked = null;
    }
  }

  /** Mostly one of the best, and now and then any. */
  choose(random: Random): Trial | null {
    const { trials } = this;
    return trials[Math.floor(trials.length * random.fraction() ** 3)] ?? null;
  }
}
