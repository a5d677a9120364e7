import type { Lemma } from '../lemma.ts';
import { alarmPreempts, alarmResponseTime } from './alarm.ts';
import { chargeNeverLowers, minVruntimeNeverFalls, roundingLossBounded, shiftEqualsDivision } from './charging.ts';
import { comparisonSurvivesWrap, pickWithinGranularity, placementBoundsCredit } from './ordering.ts';
import { starvationStep, turnEndsAfterSlice, wakeUpPreempts } from './starvation.ts';

export const LEMMAS: readonly Lemma[] = [
  chargeNeverLowers,
  minVruntimeNeverFalls,
  shiftEqualsDivision,
  roundingLossBounded,
  placementBoundsCredit,
  pickWithinGranularity,
  comparisonSurvivesWrap,
  starvationStep,
  turnEndsAfterSlice,
  wakeUpPreempts,
  alarmPreempts,
  alarmResponseTime,
];
