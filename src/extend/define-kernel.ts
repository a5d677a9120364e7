import { calcDeltaFair } from '../../models/cfs/accounting.ts';
import { InputError } from '../../models/input-error.ts';
import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { type Kernel, KERNEL_NAMES, type KernelName, type KernelRules } from '../../models/kernels/kernel.ts';
import { FAULTS } from '../../properties/faults/index.ts';
import { hint } from '../json/suggest.ts';
import { objectOf, show } from '../json/values.ts';
import { kernelName } from '../scenario/settings.ts';
import { callable, ownName, parseDefinition } from './definition.ts';

/** The rules that a kernel of your own may replace. The others are how the built-in kernels differ, and may change. */
export const OPEN_RULES = [
  'loadOfNice', 'vruntimeDeltaNs', 'updateMinVruntime', 'sleeperCreditNs', 'wakingVruntimeNs', 'sliceNs',
  'checkPreemptTick', 'checkPreemptWakeup', 'pickNextEntity', 'yieldTask', 'pickNextRt', 'checkPreemptRt',
  'exceedsRtRuntime',
] as const; // prettier-ignore

export type Rules = Pick<KernelRules, (typeof OPEN_RULES)[number]>;

/** Handed to a definition, so that its module need import nothing. */
export interface Toolkit {
  /** The rules of the base kernel, to call from your own. */
  readonly builtIn: Rules;
  /** A length times 1024, over the entity's weight, rounded as the base kernel does. */
  readonly calcDeltaFair: typeof calcDeltaFair;
}

export interface KernelDefinition {
  readonly name: string;
  readonly base: KernelName;
  readonly rules: (toolkit: Toolkit) => Partial<Rules>;
}

// A scenario names its kernel, and under one of these names it would replay on another.
const TAKEN = [...KERNEL_NAMES, ...FAULTS.map(({ name }) => name)];

const definitionSchema = objectOf({
  name: ownName(TAKEN),
  base: kernelName,
  rules: callable<KernelDefinition['rules']>(),
});

/** A built-in kernel with some of its rules replaced. Pass it as any command's `kernel`. */
export function defineKernel(definition: KernelDefinition): Kernel {
  const { name, base, rules } = parseDefinition('a kernel', definitionSchema, definition);
  const builtIn = KERNELS[base];
  const changed: unknown = rules({ builtIn, calcDeltaFair });
  const refuse = (reason: string): never => {
    throw new InputError(`the kernel "${name}": ${reason}`);
  };
  const entries = typeof changed === 'object' && changed !== null ? Object.entries(changed) : [];
  if (entries.length === 0) refuse('"rules" must return an object with the rules that it replaces');
  for (const [rule, value] of entries) {
    if (!OPEN_RULES.some((open) => open === rule)) refuse(`"${rule}" is not a rule. ${hint(rule, OPEN_RULES)}`);
    if (typeof value !== 'function') refuse(`"${rule}" must be a function, not ${show(value)}`);
  }
  return patchKernel(builtIn, name, changed as Partial<Rules>);
}
