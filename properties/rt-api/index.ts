import type { Property } from '../property.ts';
import { admittedMeetsDeadline } from './admitted-meets-deadline.ts';
import { dependentNotBelowClient } from './dependent-not-below-client.ts';
import { refusalChangesNothing } from './refusal-changes-nothing.ts';
import { releaseRestores } from './release-restores.ts';
import { rtNeedsApproval } from './rt-needs-approval.ts';
import { screenSetsQueue } from './screen-sets-queue.ts';
import { throttlingLeavesShare } from './throttling-leaves-share.ts';

export const RT_API_PROPERTIES: readonly Property[] = [
  rtNeedsApproval,
  dependentNotBelowClient,
  releaseRestores,
  refusalChangesNothing,
  screenSetsQueue,
  admittedMeetsDeadline,
  throttlingLeavesShare,
];
