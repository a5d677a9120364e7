import { claim, type ClaimResult, gainsAsMuch, isNear, NOT_MEASURED, percent, time } from './claim.ts';
import { type Scheme, SWEPT_CUT_RATES } from './experiments.ts';
import { type Figure, figureOf, type Figures } from './figures.ts';
import { RECORDED_ALARM } from './recorded.ts';

/** The delay that the paper says people notice, and the one that it promises a real-time task. */
export const NOTICEABLE_US = 50_000;
const REAL_TIME_US = 10_000;
/** The paper does not say what differs "notably". Here it is a quarter less than under CFS. */
const NOTABLE = 0.75;

export const RECORDED_MAX = figureOf(RECORDED_ALARM, (run) => run.maxDelayUs);
export const RECORDED_MEAN = figureOf(RECORDED_ALARM, (run) => run.meanDelayUs);

function sweep(max: Figure, mean: Figure): string {
  const rates = SWEPT_CUT_RATES.filter((rate) => max.of(`mcfs-${rate}`).length > 0);
  const list = (figure: Figure): string => rates.map((rate) => percent(figure.againstCfs(`mcfs-${rate}`))).join(', ');
  return `At cut-rates ${rates.join(', ')} the maximum is ${list(max)} of that under CFS; the mean is ${list(mean)}`;
}

function figure5(max: Figure, mcfs: Scheme): ClaimResult[] {
  const sides = (describe: (figure: Figure) => string): Pick<ClaimResult, 'model' | 'kernel'> => ({
    model: describe(max),
    kernel: describe(RECORDED_MAX),
  });
  const gain = (figure: Figure, scheme: Scheme): string =>
    `Cut-rate ${scheme.slice('mcfs-'.length)}: ${time(figure.at(scheme, 5))} at 5 groups; ${time(figure.at(scheme, 10))} at 10, ${percent(figure.at(scheme, 10) / figure.at('cfs', 10))} of CFS`;
  return [
    claim(
      {
        id: 'fig5-cfs',
        paper: 'CFS: past 50 ms at 1 group; 600 ms at 10',
        ...sides((figure) => `${time(figure.at('cfs', 1))} at 1 group; ${time(figure.at('cfs', 10))} at 10`),
      },
      {
        'past 50 ms at 1 group': max.at('cfs', 1) > NOTICEABLE_US,
        '300 ms to 1.2 s at 10 groups': isNear(max.at('cfs', 10), 600_000),
      },
    ),
    claim(
      {
        id: 'fig5-mcfs',
        paper: 'Cut-rate 16: past 50 ms only above 5 groups; half of CFS at 10',
        model: gain(max, mcfs),
        kernel: gain(RECORDED_MAX, 'mcfs-16'),
      },
      {
        'at most 50 ms up to 5 groups': max.peak(mcfs, 'median', 5) <= NOTICEABLE_US,
        'at most 60 % of CFS at 10 groups': gainsAsMuch(max.at(mcfs, 10) / max.at('cfs', 10), 1 / 2),
      },
    ),
    claim(
      {
        id: 'fig5-rt',
        paper: 'Real-time: under 10 ms at any load',
        ...sides((figure) => `At most ${time(figure.peak('rt', 'most'))}`),
      },
      { 'under 10 ms in every run': max.peak('rt', 'most') < REAL_TIME_US },
    ),
  ];
}

function figure6(max: Figure, mean: Figure): ClaimResult[] {
  const ratios = SWEPT_CUT_RATES.map((rate) => max.againstCfs(`mcfs-${rate}`));
  const atTen = (figure: Figure): string => `${time(figure.at('mcfs-32', 10))} at 10 groups`;
  return [
    claim(
      {
        id: 'fig6-trend',
        paper: 'The delay falls as the cut-rate rises, notably only above 8',
        model: sweep(max, mean),
        kernel: sweep(RECORDED_MAX, RECORDED_MEAN),
      },
      {
        'the maximum, summed over the loads, falls with each doubling': ratios.every(
          (ratio, index) => ratio < (ratios[index - 1] ?? 1),
        ),
        'it is a quarter below CFS at 16 and 32, and not before': SWEPT_CUT_RATES.every(
          (rate, index) => (ratios[index] as number) <= NOTABLE === rate > 8,
        ),
      },
    ),
    claim(
      {
        id: 'fig6-rt-like',
        paper: 'At cut-rate 32 the alarm is scheduled like a real-time task',
        model: atTen(max),
        kernel: atTen(RECORDED_MAX),
      },
      { 'under 10 ms at every load': max.peak('mcfs-32', 'median') < REAL_TIME_US },
    ),
  ];
}

export function alarmClaims({ maxDelayUs, meanDelayUs }: Figures, mcfs: Scheme): ClaimResult[] {
  const idleUs = maxDelayUs.peak('cfs', 'most', 0);
  return [
    claim(
      {
        id: 'alarm-idle',
        paper: 'With no load the alarm is at most 3 ms late',
        model: `At most ${time(idleUs)}, which follows from the hardware profile`,
        kernel: NOT_MEASURED,
      },
      { 'at most 3 ms in every run': idleUs <= 3_000 },
    ),
    ...figure5(maxDelayUs, mcfs),
    ...figure6(maxDelayUs, meanDelayUs),
  ];
}
