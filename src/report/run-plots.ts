import * as Plot from '@observablehq/plot';
import { formatNs, MS, SECOND, US } from '../../models/time.ts';
import { COLOURS, label, legend, renderPlot } from './plot.ts';
import type { Lane, Recording, Span } from './recording.ts';

export interface WorstWait extends Span {
  readonly name: string;
}

/** Both plots share their width and margins, so that their time axes line up. */
const FRAME = { width: 1040, marginLeft: 160, marginRight: 180 };
const LANE_PX = 26;
const WAITING = '#f5c868';
const LINE_COLOURS = Object.values(COLOURS).filter((colour) => colour !== COLOURS.grey);
/** Fractions are rounded up to so many steps, so that neighbours merge and nothing vanishes. */
const STEPS = 8;

function unitOf(sizeNs: number): readonly [unitNs: number, name: string] {
  return sizeNs >= 2 * SECOND ? [SECOND, 's'] : sizeNs >= 2 * MS ? [MS, 'ms'] : [US, 'us'];
}

/** A stretch of buckets that are filled to the same height. */
interface Bar {
  readonly row: number;
  readonly from: number;
  to: number;
  readonly height: number;
}

function barsOf(row: number, fractions: Float64Array): Bar[] {
  const bars: Bar[] = [];
  fractions.forEach((fraction, index) => {
    const height = Math.ceil(fraction * STEPS - 1e-6) / STEPS;
    const last = bars.at(-1);
    if (last?.to === index && last.height === height) last.to++;
    else if (height > 0) bars.push({ row, from: index, to: index + 1, height });
  });
  return bars;
}

class TimeAxis {
  readonly options: Plot.ScaleOptions;
  readonly unitNs: number;

  constructor(private readonly recording: Recording) {
    const { fromNs, toNs } = recording.span;
    const [unitNs, unit] = unitOf(toNs - fromNs);
    this.unitNs = unitNs;
    this.options = {
      domain: [fromNs / unitNs, toNs / unitNs],
      label: `Time (${unit})`,
      labelAnchor: 'center',
      labelArrow: 'none',
      ticks: 8,
    };
  }

  atBucket(bucket: number): number {
    return (this.recording.span.fromNs + bucket * this.recording.bucketNs) / this.unitNs;
  }
}

export function timelinePlot(recording: Recording, worst: WorstWait | undefined): string {
  const hasOthers = recording.others.running.some((fraction) => fraction > 0);
  const lanes = [...recording.lanes, ...(hasOthers ? [recording.others] : [])];
  const time = new TimeAxis(recording);
  const bars = (fill: string, read: (lane: Lane) => Float64Array): Plot.Markish =>
    Plot.rect(
      lanes.flatMap((lane, row) => barsOf(row, read(lane))),
      {
        x1: ({ from }: Bar) => time.atBucket(from),
        x2: ({ to }: Bar) => time.atBucket(to),
        y1: ({ row }: Bar) => row + 0.85,
        y2: ({ row, height }: Bar) => row + 0.85 - 0.7 * height,
        fill,
        shapeRendering: 'crispEdges',
      },
    );
  const row = lanes.findIndex(({ name }) => name === worst?.name);
  return renderPlot('Who ran and who waited', {
    ...FRAME,
    height: Math.max(2, lanes.length) * LANE_PX + 50,
    marginTop: 10,
    marginBottom: 40,
    x: time.options,
    y: { domain: [Math.max(2, lanes.length), 0], axis: null },
    marks: [
      bars(WAITING, ({ running, waiting }) =>
        waiting.map((fraction, index) => (fraction > 0 ? fraction + (running[index] as number) : 0)),
      ),
      bars(COLOURS.blue, ({ running }) => running),
      Plot.text(lanes, {
        y: (_, index) => index + 0.5,
        text: (lane: Lane) => (lane === recording.others ? '(all others)' : label(lane.name)),
        frameAnchor: 'left',
        textAnchor: 'end',
        dx: -8,
      }),
      worst &&
        Plot.rect([worst], {
          x1: worst.fromNs / time.unitNs,
          x2: worst.toNs / time.unitNs,
          y1: row + 0.04,
          y2: row + 0.96,
          stroke: '#c1121f',
          strokeWidth: 2,
          ariaDescription: 'the longest wait',
        }),
      legend([
        ['■ running', COLOURS.blue],
        ['■ waiting', COLOURS.orange],
        ...(worst ? [[`□ longest wait, ${formatNs(worst.toNs - worst.fromNs)}`, '#c1121f'] as const] : []),
      ]),
    ],
  });
}

/** Undefined if no fair task of the first lanes was runnable in the span. */
export function vruntimePlot(recording: Recording, worst: WorstWait | undefined): string | undefined {
  const lanes = recording.lanes
    .filter(({ vruntimeNs }) => vruntimeNs.some(Number.isFinite))
    .slice(0, LINE_COLOURS.length);
  if (lanes.length === 0) return undefined;
  const time = new TimeAxis(recording);
  const values = lanes.flatMap(({ vruntimeNs }) => [...vruntimeNs].filter(Number.isFinite));
  const [unitNs, unit] = unitOf(Math.max(2 * MS, Math.max(...values) - Math.min(...values)));
  const position = {
    x: (_: number, bucket: number) => time.atBucket(bucket + 0.5),
    y: (valueNs: number) => valueNs / unitNs,
  };
  return renderPlot('Vruntimes', {
    ...FRAME,
    height: 240,
    marginTop: 28,
    marginBottom: 40,
    x: time.options,
    y: { label: `Vruntime (${unit})`, labelArrow: 'none', labelOffset: 50, grid: true, nice: true },
    marks: [
      worst &&
        Plot.rectX([worst], {
          x1: worst.fromNs / time.unitNs,
          x2: worst.toNs / time.unitNs,
          fill: '#c1121f',
          fillOpacity: 0.07,
        }),
      Plot.line([...recording.minVruntimeNs], { ...position, stroke: COLOURS.grey, strokeDasharray: '3 3' }),
      lanes.map(({ vruntimeNs }, index) =>
        Plot.line([...vruntimeNs], { ...position, stroke: LINE_COLOURS[index], strokeWidth: 2 }),
      ),
      legend([
        ...lanes.map(({ name }, index) => [label(name), LINE_COLOURS[index] as string] as const),
        ['┄ min_vruntime', COLOURS.grey],
      ]),
    ],
  });
}
