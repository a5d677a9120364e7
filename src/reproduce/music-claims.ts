import { claim, type ClaimResult, gainsAsMuch, isNear, NOT_MEASURED, percent, time } from './claim.ts';
import type { Scheme } from './experiments.ts';
import { type Figure, type Figures, slowdownOf } from './figures.ts';
import { RECORDED_ALARM } from './recorded.ts';

/** The paper does not say what is "noticeable" in a song. Here it is one second in all. */
const NOTICEABLE_US = 1_000_000;
const MOST_GROUPS = 15;

function summary(figure: Figure, mcfs: Scheme): string {
  const growth = (scheme: Scheme): string => {
    const onset = figure.onset(scheme, NOTICEABLE_US);
    const from = onset === Infinity ? 'never past 1 s' : `past 1 s from ${onset} group${onset === 1 ? '' : 's'}`;
    return `${from}, ${time(figure.at(scheme, MOST_GROUPS))} at ${MOST_GROUPS}`;
  };
  return `CFS: ${growth('cfs')}. MCFS: ${growth(mcfs)}. Real-time: ${time(figure.peak('rt', 'most'))}`;
}

function gainAtMost(figure: Figure, mcfs: Scheme): number {
  return figure.at(mcfs, MOST_GROUPS) / figure.at('cfs', MOST_GROUPS);
}

function playback(figure: Figure, mcfs: Scheme): ClaimResult {
  return claim(
    {
      id: 'fig7-playback',
      paper:
        'CFS prolongs a song from 3 groups, by 30 s at 15. MCFS: from above 7, two thirds of that. Real-time: not at all',
      model: summary(figure, mcfs),
      kernel: NOT_MEASURED,
    },
    {
      'CFS: past 1 s at 3 groups': figure.at('cfs', 3) > NOTICEABLE_US,
      'CFS: 15 s to 60 s at 15 groups': isNear(figure.at('cfs', MOST_GROUPS), 30_000_000),
      'MCFS: at most 1 s up to 7 groups': figure.peak(mcfs, 'median', 7) <= NOTICEABLE_US,
      'MCFS: at most 80 % of CFS at 15 groups': gainsAsMuch(gainAtMost(figure, mcfs), 2 / 3),
      'real-time: no silence in any run': figure.peak('rt', 'most') === 0,
    },
    figure.isComplete,
  );
}

function bufferDelay(figure: Figure, mcfs: Scheme): ClaimResult {
  return claim(
    {
      id: 'fig8-buffer',
      paper:
        'Summed delay past 20 ms a block. CFS: from 1 group, up to 40 s. MCFS: from above 4, up to 28 s. Real-time: none',
      model: summary(figure, mcfs),
      kernel: NOT_MEASURED,
    },
    {
      'CFS: past 1 s at 1 group': figure.at('cfs', 1) > NOTICEABLE_US,
      'CFS: 20 s to 80 s at 15 groups': isNear(figure.at('cfs', MOST_GROUPS), 40_000_000),
      'MCFS: at most 1 s up to 4 groups': figure.peak(mcfs, 'median', 4) <= NOTICEABLE_US,
      'MCFS: at most 84 % of CFS at 15 groups': gainsAsMuch(gainAtMost(figure, mcfs), 28 / 40),
      'real-time: at most 1 s in every run': figure.peak('rt', 'most') <= NOTICEABLE_US,
    },
    figure.isComplete,
  );
}

function overhead({ musicSlowdown, alarmSlowdown }: Figures, mcfs: Scheme): ClaimResult {
  const worst = (figure: Figure, scheme: Scheme): number => figure.peak(scheme, 'median') - 1;
  const both = (figure: Figure, scheme: Scheme): string =>
    `${percent(worst(figure, scheme), 1)} (MCFS) and ${percent(worst(figure, 'rt'), 1)} (real-time)`;
  return claim(
    {
      id: 'fig9-overhead',
      paper: 'Beside the music player, hackbench slows by less than 2 % under either scheme',
      model: `At most ${both(musicSlowdown, mcfs)}. Beside the alarm: ${both(alarmSlowdown, mcfs)}`,
      kernel: `Beside the alarm: ${both(slowdownOf(RECORDED_ALARM), 'mcfs-16')}`,
    },
    {
      'MCFS: under 2 % at every load': worst(musicSlowdown, mcfs) < 0.02,
      'real-time: under 2 % at every load': worst(musicSlowdown, 'rt') < 0.02,
    },
    musicSlowdown.isComplete,
  );
}

export function musicClaims(figures: Figures, mcfs: Scheme): ClaimResult[] {
  return [playback(figures.prolongedUs, mcfs), bufferDelay(figures.bufferDelayUs, mcfs), overhead(figures, mcfs)];
}
