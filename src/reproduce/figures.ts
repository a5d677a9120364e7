import type { AlarmRun, MusicRun, Run, Scheme } from './experiments.ts';

/** One point of a figure, over the seeds. */
export interface Spread {
  readonly scheme: Scheme;
  readonly groups: number;
  readonly least: number;
  readonly median: number;
  readonly most: number;
}

interface Sample {
  readonly scheme: Scheme;
  readonly groups: number;
  readonly value: number | null;
}

/** One quantity by scheme and load. Where nothing was measured it is not a number, and so passes no test. */
export class Figure {
  readonly points: readonly Spread[];
  /** Whether every run gave a value. */
  readonly isComplete: boolean;

  constructor(samples: readonly Sample[]) {
    this.isComplete = samples.every(({ value }) => value !== null);
    const cells = new Map<string, Sample[]>();
    for (const sample of samples.filter(({ value }) => value !== null)) {
      const key = `${sample.scheme} ${sample.groups}`;
      cells.set(key, [...(cells.get(key) ?? []), sample]);
    }
    this.points = [...cells.values()].map((cell) => {
      const { scheme, groups } = cell[0] as Sample;
      const values = cell.map(({ value }) => value as number).sort((a, b) => a - b);
      const middle = (values.length - 1) / 2;
      const median = ((values[Math.floor(middle)] as number) + (values[Math.ceil(middle)] as number)) / 2;
      return { scheme, groups, least: values[0] as number, median, most: values.at(-1) as number };
    });
  }

  of(scheme: Scheme, mostGroups = Infinity): Spread[] {
    return this.points.filter((point) => point.scheme === scheme && point.groups <= mostGroups);
  }

  /** The median over the seeds. */
  at(scheme: Scheme, groups: number): number {
    return this.of(scheme).find((point) => point.groups === groups)?.median ?? NaN;
  }

  /** The largest median, or the largest of any seed, up to a load. */
  peak(scheme: Scheme, statistic: 'median' | 'most', mostGroups = Infinity): number {
    const values = this.of(scheme, mostGroups).map((point) => point[statistic]);
    return values.length === 0 ? NaN : Math.max(...values);
  }

  /** The least load whose median is above a level. */
  onset(scheme: Scheme, level: number): number {
    return Math.min(...this.of(scheme).flatMap(({ groups, median }) => (median > level ? [groups] : [])));
  }

  /** The sum of a scheme's medians over all loads, as a fraction of that of CFS. */
  againstCfs(scheme: Scheme): number {
    const total = (each: Scheme): number => this.of(each).reduce((sum, { median }) => sum + median, 0);
    return total(scheme) / total('cfs');
  }
}

export interface Figures {
  readonly maxDelayUs: Figure;
  readonly meanDelayUs: Figure;
  readonly prolongedUs: Figure;
  readonly bufferDelayUs: Figure;
  /** Hackbench's time beside the music player, and beside the alarm, over its median under CFS. */
  readonly musicSlowdown: Figure;
  readonly alarmSlowdown: Figure;
}

export function figureOf<T extends Pick<Run, 'scheme' | 'groups'>>(
  runs: readonly T[],
  read: (run: T) => number | null,
): Figure {
  return new Figure(runs.map((run) => ({ scheme: run.scheme, groups: run.groups, value: read(run) })));
}

export function slowdownOf(runs: readonly Pick<Run, 'scheme' | 'groups' | 'roundUs'>[]): Figure {
  const rounds = figureOf(runs, ({ roundUs }) => roundUs);
  const loaded = runs.filter(({ groups }) => groups > 0);
  return figureOf(loaded, ({ roundUs, groups }) => (roundUs ?? NaN) / rounds.at('cfs', groups) || null);
}

export function figuresOf(runs: readonly Run[]): Figures {
  const alarm = runs.filter((run): run is AlarmRun => run.experiment === 'alarm');
  const music = runs.filter((run): run is MusicRun => run.experiment === 'music');
  return {
    maxDelayUs: figureOf(alarm, (run) => run.maxDelayUs),
    meanDelayUs: figureOf(alarm, (run) => run.meanDelayUs),
    prolongedUs: figureOf(music, (run) => run.prolongedUs),
    bufferDelayUs: figureOf(music, (run) => run.bufferDelayUs),
    musicSlowdown: slowdownOf(music),
    alarmSlowdown: slowdownOf(alarm),
  };
}
