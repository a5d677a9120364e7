import { patchKernel } from '../../models/kernels/index.ts';
import type { Kernel } from '../../models/kernels/kernel.ts';
import type { Fault } from './fault.ts';
import { RT_API_FAULTS } from './rt-api-faults.ts';
import { SCHEDULER_FAULTS } from './scheduler-faults.ts';

export const FAULTS: readonly Fault[] = [...SCHEDULER_FAULTS, ...RT_API_FAULTS];

export function withFault(kernel: Kernel, fault: Fault): Kernel {
  return patchKernel(kernel, fault.name, fault.rules(kernel));
}
