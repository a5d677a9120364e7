import { describe, expect, it } from 'vitest';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { alarmClaims } from '../../src/reproduce/alarm-claims.ts';
import type { ClaimResult } from '../../src/reproduce/claim.ts';
import { DESIGNS, type Run, type Trial, trialsOf } from '../../src/reproduce/experiments.ts';
import { Figure, figuresOf } from '../../src/reproduce/figures.ts';
import { musicClaims } from '../../src/reproduce/music-claims.ts';
import { monopolyClaim, ruleClaims } from '../../src/reproduce/rule-claims.ts';

const verdicts = (claims: ClaimResult[]) => Object.fromEntries(claims.map(({ id, verdict }) => [id, verdict]));

function judge(invent: (trial: Trial) => object): Record<string, string> {
  const figures = figuresOf(trialsOf(DESIGNS.full, [1], 16).map((trial) => ({ ...trial, ...invent(trial) }) as Run));
  return verdicts([...alarmClaims(figures, 'mcfs-16'), ...musicClaims(figures, 'mcfs-16')]);
}

/** Figures with the shapes that the paper describes. */
function asInThePaper({ scheme, groups }: Trial): object {
  const rising = (from: number, to: number, top: number): number => (top * Math.max(0, groups - from)) / (to - from);
  const cutRate = Number(scheme.slice('mcfs-'.length)) || 1;
  const alarmMs = { 16: rising(5, 10, 300), 32: 0 }[cutRate] ?? rising(0, 10, 600 - cutRate);
  const song = { cfs: [rising(2, 15, 30), rising(0, 15, 40)], 'mcfs-16': [rising(7, 15, 20), rising(4, 15, 28)] };
  const [prolongedUs, bufferDelayUs] = (song[scheme] ?? [0, 0]).map((seconds) => 1e6 * seconds);
  const maxDelayUs = 2000 + (scheme === 'rt' ? 0 : 1000 * alarmMs);
  return {
    maxDelayUs,
    meanDelayUs: 1000,
    prolongedUs,
    bufferDelayUs,
    underruns: 0,
    roundUs: scheme === 'cfs' ? 1000 : 1010,
  };
}

describe('a verdict', () => {
  it("agrees with each claim when the figures are the paper's", () => {
    expect(Object.values(judge(asInThePaper))).toEqual(Array(9).fill('agrees'));
  });

  it('agrees with none when they are far from them', () => {
    const slow = ({ scheme }: Trial) => {
      const timeUs = scheme === 'cfs' ? 20_000 : 2e6;
      return {
        maxDelayUs: timeUs,
        meanDelayUs: 1,
        prolongedUs: timeUs,
        bufferDelayUs: timeUs,
        underruns: 1,
        roundUs: timeUs,
      };
    };
    expect(Object.values(judge(slow))).toEqual(Array(9).fill('disagrees'));
  });

  it('is "partly" when only some of its checks hold', () => {
    const stutters = (trial: Trial) => ({ ...asInThePaper(trial), ...(trial.scheme === 'rt' && { prolongedUs: 1 }) });
    expect(judge(stutters)['fig7-playback']).toBe('partly');
  });

  it('does not agree where a figure is missing', () => {
    const lacks = (trial: Trial) => ({ ...asInThePaper(trial), ...(trial.groups === 15 && { roundUs: null }) });
    expect(judge(lacks)['fig9-overhead']).toBe('undecided');
  });

  it('follows the real kernel where that contradicts the paper', () => {
    expect(verdicts([...ruleClaims(DEFAULT_PLATFORM), monopolyClaim(DEFAULT_PLATFORM)])).toEqual({
      'fig2-switch': 'agrees',
      'fig3-defer': 'agrees',
      'nice-step': 'disagrees',
      'fewer-switches': 'disagrees',
      monopoly: 'disagrees',
    });
  });
});

describe('a figure', () => {
  it('spreads over the seeds', () => {
    const figure = new Figure([100, 2, 30, 9].map((value) => ({ scheme: 'cfs', groups: 1, value })));
    expect(figure.points).toEqual([{ scheme: 'cfs', groups: 1, least: 2, median: 19.5, most: 100 }]);
    expect(figure.at('cfs', 2)).toBeNaN();
  });
});
