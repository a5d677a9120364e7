import * as Plot from '@observablehq/plot';
import { NOTICEABLE_US, RECORDED_MAX, RECORDED_MEAN } from '../reproduce/alarm-claims.ts';
import { type Scheme, SWEPT_CUT_RATES } from '../reproduce/experiments.ts';
import { type Figure, figuresOf, type Spread } from '../reproduce/figures.ts';
import type { ReproduceResult } from '../reproduce/reproduce.ts';
import { COLOURS, HALF_FRAME, legend, type LegendEntry, renderPlot } from './plot.ts';

export interface PaperPlot {
  readonly name: string;
  readonly caption: string;
  readonly svg: string;
}

type Series = readonly [Scheme, ...LegendEntry];
/** A figure that the paper's text states. */
type Stated = readonly [Scheme, groups: number, value: number];

interface Chart {
  readonly name: string;
  readonly caption: string;
  readonly axis: string;
  /** How many of the figure's units make one of the axis's. */
  readonly unit: number;
  readonly figure: Figure;
  readonly series: readonly Series[];
  readonly recorded?: Figure;
  readonly stated?: readonly Stated[];
  readonly level?: readonly [value: number, text: string];
  readonly isRatio?: boolean;
}

function draw({ name, caption, axis, unit, figure, series, recorded, stated = [], level, isRatio }: Chart): PaperPlot {
  const scaled = (key: 'least' | 'median' | 'most') => (point: Spread) => point[key] / unit;
  const marks = series.flatMap(([scheme, , colour]) => [
    Plot.areaY(figure.of(scheme), {
      x: 'groups',
      y1: scaled('least'),
      y2: scaled('most'),
      fill: colour,
      fillOpacity: 0.15,
    }),
    // Other schemes often lie right on CFS, so its line is the wider.
    Plot.line(figure.of(scheme), {
      x: 'groups',
      y: scaled('median'),
      stroke: colour,
      strokeWidth: scheme === 'cfs' ? 4.5 : 2,
    }),
    Plot.dot(recorded?.of(scheme) ?? [], {
      x: 'groups',
      y: scaled('median'),
      fill: colour,
      stroke: '#fff',
      r: scheme === 'cfs' ? 7 : 4.5,
    }),
    Plot.dot(
      stated.filter(([each]) => each === scheme),
      {
        x: ([, groups]) => groups,
        y: ([, , value]) => value / unit,
        stroke: colour,
        strokeWidth: 2,
        symbol: 'times',
        r: 6,
      },
    ),
  ]);
  const mostGroups = Math.max(10, ...figure.points.map(({ groups }) => groups));
  const keys = ['― model', ...(recorded ? ['● real kernel'] : []), ...(stated.length > 0 ? ['× paper'] : [])];
  const svg = renderPlot(caption, {
    ...HALF_FRAME,
    x: {
      label: 'Hackbench groups',
      labelAnchor: 'center',
      labelArrow: 'none',
      tickFormat: 'd',
      domain: [0, mostGroups],
      ticks: 6,
      inset: 6,
    },
    y: { label: axis, labelArrow: 'none', grid: true, nice: true, zero: !isRatio },
    marks: [
      level && Plot.ruleY([level[0] / unit], { stroke: COLOURS.grey, strokeDasharray: '4 3' }),
      level && Plot.text([level[1]], { y: level[0] / unit, frameAnchor: 'right', dy: -8, fill: COLOURS.grey }),
      marks,
      legend([
        ...series.map(([, ...entry]) => entry),
        ['', COLOURS.grey],
        ...keys.map((key): LegendEntry => [key, COLOURS.grey]),
      ]),
    ],
  });
  return { name, caption, svg };
}

const [MS, SECOND] = [1_000, 1_000_000];
const SWEEP_COLOURS = [COLOURS.sky, COLOURS.green, COLOURS.pink, COLOURS.orange, COLOURS.black];

export function paperPlots({ runs, cutRate }: ReproduceResult): PaperPlot[] {
  const figures = figuresOf(runs);
  const mcfs: Scheme = `mcfs-${cutRate}`;
  const cfs: Series = ['cfs', 'CFS', COLOURS.blue];
  const series: Series[] = [cfs, [mcfs, `MCFS ${cutRate}`, COLOURS.orange], ['rt', 'RT API', COLOURS.green]];
  const sweep = [
    cfs,
    ...SWEPT_CUT_RATES.map((rate, index): Series => [`mcfs-${rate}`, `MCFS ${rate}`, SWEEP_COLOURS[index] as string]),
  ];
  const alarm = {
    axis: 'Longest delay of the alarm (ms)',
    unit: MS,
    figure: figures.maxDelayUs,
    recorded: RECORDED_MAX,
  };
  const music = { unit: SECOND, series: [...series, ['rt-alone', 'RT, player only', COLOURS.pink] as const] };
  const charts: Chart[] = [
    { ...alarm, name: 'figure-5', caption: "Figure 5. The alarm's longest delay under each scheme.", series, stated: [['cfs', 10, 600 * MS], ['mcfs-16', 10, 300 * MS], ['mcfs-16', 6, 50 * MS]], level: [NOTICEABLE_US, 'noticeable'] },
    { ...alarm, name: 'figure-6', caption: "Figure 6. The alarm's longest delay by cut-rate.", series: sweep },
    { name: 'mean-delay', caption: "The alarm's mean delay by cut-rate, which the paper does not plot.", axis: 'Mean delay of the alarm (ms)', unit: MS, figure: figures.meanDelayUs, recorded: RECORDED_MEAN, series: sweep },
    { ...music, name: 'figure-7', caption: 'Figure 7. How much longer a song of 3 min 59 s takes to play.', axis: 'Prolonged playback (s)', figure: figures.prolongedUs, stated: [['cfs', 15, 30 * SECOND], ['mcfs-16', 15, 20 * SECOND]] },
    { ...music, name: 'figure-8', caption: 'Figure 8. The time that blocks take beyond 20 ms each, summed over the song.', axis: 'Summed buffer delay (s)', figure: figures.bufferDelayUs, stated: [['cfs', 15, 40 * SECOND], ['mcfs-16', 15, 28 * SECOND]] },
    { ...music, name: 'figure-9', caption: "Figure 9. Hackbench's time beside the music player, over its time under CFS.", axis: "Hackbench's normalised time", unit: 1, figure: figures.musicSlowdown, level: [1.02, "the paper's limit"], isRatio: true },
  ]; // prettier-ignore
  return charts.map(draw);
}
