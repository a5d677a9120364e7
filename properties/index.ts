import { cutRateOneIsCfs } from './cut-rate-one-is-cfs.ts';
import { leftmostSelection } from './leftmost-selection.ts';
import type { Property } from './property.ts';
import { proportionalShare } from './proportional-share.ts';
import { rtAlarmLatency } from './rt-alarm-latency.ts';
import { RT_API_PROPERTIES } from './rt-api/index.ts';
import { rtPrecedence } from './rt-precedence.ts';
import { starvationBoundHolds } from './starvation-bound.ts';
import { timeAccounted } from './time-accounted.ts';
import { treeInvariants } from './tree-invariants.ts';
import { vruntimeMonotonic } from './vruntime-monotonic.ts';
import { workConserving } from './work-conserving.ts';

export const PROPERTIES: readonly Property[] = [
  vruntimeMonotonic,
  leftmostSelection,
  rtPrecedence,
  starvationBoundHolds,
  rtAlarmLatency,
  treeInvariants,
  workConserving,
  timeAccounted,
  proportionalShare,
  cutRateOneIsCfs,
  ...RT_API_PROPERTIES,
];
