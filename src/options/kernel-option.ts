import { resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../models/input-error.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { type Kernel, KERNEL_NAMES } from '../../models/kernels/kernel.ts';
import type { KernelDefinition } from '../extend/define-kernel.ts';
import { fromModule, MODULE_PATH } from '../extend/definition.ts';
import type { Schema } from '../json/values.ts';
import { kernelName } from '../scenario/settings.ts';

const filesOfKernels = new WeakMap<Kernel, string>();

function isKernel(value: unknown): value is Kernel {
  const candidate = value as Partial<Kernel> | null;
  const hasRules = Object.keys(KERNELS.paper).every(
    (rule) => typeof candidate === 'object' && candidate !== null && rule in candidate,
  );
  return hasRules && KERNEL_NAMES.some((name) => name === candidate?.base);
}

/** A built-in kernel's name, a kernel of the user's own, or the path of a module that exports one. */
export const kernelOption: Schema<Kernel | string> = z
  .unknown()
  .transform((value, context) => {
    if (isKernel(value) || (typeof value === 'string' && MODULE_PATH.test(value))) return value;
    const result = kernelName.safeParse(value);
    if (result.success) return KERNELS[result.data];
    context.addIssue({ code: 'custom', message: result.error.issues[0]?.message });
    return z.NEVER;
  })
  .meta({ anyOf: [{ enum: KERNEL_NAMES }, { type: 'string', pattern: MODULE_PATH.source }] });

export async function loadKernel(option: Kernel | string, folder = '.'): Promise<Kernel> {
  if (typeof option !== 'string') return option;
  const file = resolve(folder, option);
  const { defineKernel } = await import('../extend/define-kernel.ts');
  const kernel = await fromModule(file, ({ default: given }) => {
    if (given === undefined) throw new InputError('it has no default export, which must define the kernel');
    return isKernel(given) ? given : defineKernel(given as KernelDefinition);
  });
  filesOfKernels.set(kernel, file);
  return kernel;
}

/** Where a user's kernel was loaded from, if it came from a file. */
export function fileOfKernel(kernel: Kernel): string | undefined {
  return filesOfKernels.get(kernel);
}
