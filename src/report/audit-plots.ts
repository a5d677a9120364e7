import * as Plot from '@observablehq/plot';
import { formatUs } from '../../models/time.ts';
import type { AuditResult, CutRateResult } from '../audit/result.ts';
import { COLOURS, HALF_FRAME, legend, type LegendEntry, renderPlot } from './plot.ts';

const MOST_TICKS = 9;
const VERDICT_COLOURS = { safe: COLOURS.green, undecided: COLOURS.orange, unsafe: COLOURS.red };

/** Doublings are spread evenly, and so are cut-rates that are counted one by one. */
function cutRateAxis(results: readonly CutRateResult[]): Plot.ScaleOptions {
  const rates = results.map(({ cutRate }) => cutRate);
  const [least, most] = [Math.min(...rates), Math.max(...rates)];
  return {
    type: most - least < 2 * rates.length ? 'linear' : 'log',
    domain: [least, most],
    ticks: rates.filter((_, index) => index % Math.ceil(rates.length / MOST_TICKS) === 0),
    tickFormat: String,
    label: 'Cut-rate',
    labelAnchor: 'center',
    labelArrow: 'none',
    inset: 16,
  };
}

/** A log scale, since waits range from a tick to minutes. Its ticks are at 1, 2 and 5, or at powers of ten. */
function waitAxis(timesUs: readonly number[]): Plot.ScaleOptions & { domain: [number, number] } {
  const [leastUs, mostUs] = [Math.min(...timesUs) / 1.5, Math.max(...timesUs) * 1.5];
  const steps = mostUs / leastUs > 1000 ? [1] : [1, 2, 5];
  const ticks = Array.from({ length: 16 }, (_, power) => steps.map((step) => step * 10 ** power)).flat();
  return {
    type: 'log',
    domain: [leastUs, mostUs],
    ticks: ticks.filter((tick) => tick >= leastUs && tick <= mostUs),
    tickFormat: formatUs,
    label: 'Longest wait of the victim',
    labelArrow: 'none',
    grid: true,
  };
}

export function riskPlot({ cutRates, budgetUs }: AuditResult): string {
  const positive = (timeUs: number | null | undefined): number => timeUs || NaN;
  const bound = ({ boundUs }: CutRateResult): number => positive(boundUs);
  const witness = ({ worst }: CutRateResult): number => positive(worst?.endless ? null : worst?.waitUs);
  const budget = Math.max(1, budgetUs);
  const y = waitAxis([budget, ...cutRates.map(bound), ...cutRates.map(witness)].filter(Number.isFinite));
  const endless = cutRates.filter(({ worst }) => worst?.endless);
  const verdict = (result: CutRateResult): string => VERDICT_COLOURS[result.verdict];
  const x = 'cutRate';
  const keys: LegendEntry[] = [
    [cutRates.some(bound) ? '― bound' : 'no bound holds', COLOURS.blue],
    ['● witness', COLOURS.grey],
    ...(endless.length > 0 ? [['▲ without end', COLOURS.grey] as const] : []),
    ['', COLOURS.grey],
    ...Object.entries(VERDICT_COLOURS).map(([word, colour]): LegendEntry => [`● ${word}`, colour]),
  ];
  return renderPlot('Witness and bound against cut-rate', {
    ...HALF_FRAME,
    x: cutRateAxis(cutRates),
    y,
    color: { type: 'identity' },
    marks: [
      Plot.areaY(cutRates, { x, y1: witness, y2: bound, fill: COLOURS.blue, fillOpacity: 0.12 }),
      Plot.ruleY([budget], { strokeDasharray: '5 3', strokeWidth: 1.5, ariaDescription: 'the budget' }),
      Plot.text([`budget, ${formatUs(budgetUs)}`], { y: budget, frameAnchor: 'left', dx: 6, dy: -9, fontWeight: 600 }),
      Plot.line(cutRates, { x, y: bound, stroke: COLOURS.blue, strokeWidth: 2 }),
      Plot.dot(cutRates, { x, y: bound, fill: COLOURS.blue, r: 2.5, ariaDescription: 'the bounds' }),
      Plot.line(cutRates, { x, y: witness, stroke: COLOURS.grey }),
      Plot.dot(cutRates, { x, y: witness, fill: verdict, r: 4.5, ariaDescription: 'the witnesses' }),
      Plot.dot(endless, {
        x,
        y: y.domain[1],
        fill: verdict,
        r: 5,
        symbol: 'triangle',
        ariaDescription: 'waits without end',
      }),
      legend(keys),
    ],
  });
}

/** Undefined if no task is prioritised. */
export function gainPlot({ cutRates }: AuditResult): string | undefined {
  const gains = cutRates.flatMap(({ cutRate, gain }) => (gain ? [{ cutRate, ...gain }] : []));
  if (gains.length === 0) return undefined;
  const series = [
    ['maxLatencyUs', 'longest', COLOURS.pink],
    ['meanLatencyUs', 'mean', COLOURS.sky],
  ] as const;
  const domain = [0, Math.max(10, ...gains.map(({ maxLatencyUs }) => maxLatencyUs))];
  return renderPlot('Latency against cut-rate', {
    ...HALF_FRAME,
    x: cutRateAxis(cutRates),
    y: {
      label: 'Latency of the prioritised task',
      labelArrow: 'none',
      domain,
      nice: true,
      grid: true,
      tickFormat: formatUs,
    },
    marks: [
      series.map(([y, , colour]) => [
        Plot.line(gains, { x: 'cutRate', y, stroke: colour, strokeWidth: 2 }),
        Plot.dot(gains, { x: 'cutRate', y, fill: colour, r: 3.5 }),
      ]),
      legend(series.map(([, word, colour]) => [`● ${word}`, colour])),
    ],
  });
}
