import { calcDeltaFair } from '../../models/cfs/accounting.ts';
import type { Entity } from '../../models/cfs/entity.ts';
import type { FairQueue } from '../../models/cfs/fair-queue.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import type { Kernel, KernelRules } from '../../models/kernels/kernel.ts';
import { DEFAULT_PLATFORM, type Platform } from '../../models/scenario.ts';
import { tunablesOf } from '../../models/tunables.ts';
import { discharge } from './discharge.ts';
import { defineLemma } from './lemma.ts';
import { anyQueue, anySleeper, MOST_CHARGE_NS } from './lemmas/states.ts';
import { withSolver } from './solver.ts';
import { Interpreter } from './symbolic/interpreter.ts';
import { allPaths, Untranslatable } from './symbolic/paths.ts';
import { Terms } from './symbolic/term.ts';

/** Fair tasks that only run and sleep never reach these, so the starvation bound does not rest on them. */
export const UNREACHED_RULES: readonly (keyof KernelRules)[] = [
  'yieldTask',
  'pickNextRt',
  'checkPreemptRt',
  'exceedsRtRuntime',
];

const TIMEOUT_MS = 60_000;

/** The sleeper credit to put into the derivation, or why the derivation does not cover the kernel. */
export type Coverage = (platform: Platform) => { readonly creditNs?: number } | { readonly reason: string };

/** Whether the starvation bound's derivation holds for a patched kernel. Nothing here is sampled, or taken on trust. */
export async function coverageOf(kernel: Kernel): Promise<Coverage> {
  const base = KERNELS[kernel.base];
  const rules = Object.keys(base).filter((key) => key !== 'name') as (keyof KernelRules)[];
  const changed = rules.filter((rule) => kernel[rule] !== base[rule] && !UNREACHED_RULES.includes(rule));
  const uncovered = changed.filter((rule) => rule !== 'sleeperCreditNs' && rule !== 'vruntimeDeltaNs');
  const refuse = (why: string): ReturnType<Coverage> => ({
    reason: `the derivation does not cover "${kernel.name}": ${why}`,
  });
  if (uncovered.length > 0) return () => refuse(`it changes ${uncovered.join(', ')}`);
  if (changed.includes('vruntimeDeltaNs')) {
    const platform = { ...DEFAULT_PLATFORM, kernel };
    const { status, message } = await withSolver(TIMEOUT_MS, (solve) => discharge(roundsTheQuotient, platform, solve));
    if (status !== 'proved') return () => refuse(`its vruntimeDeltaNs may do more than round another way (${message})`);
  }
  return (platform) => {
    if (!changed.includes('sleeperCreditNs')) return {};
    const credit = constantCredit(platform);
    return typeof credit === 'number' ? { creditNs: credit } : refuse(`its sleeperCreditNs ${credit}`);
  };
}

/** An object with only these fields. A lemma about it cannot be true merely because some other field had one value. */
function onlyFields<T extends object>(whole: T, readable: readonly (keyof T)[], writable?: keyof T): T {
  const fields = {};
  for (const key of readable) {
    Object.defineProperty(fields, key, { value: whole[key], enumerable: true, writable: key === writable });
  }
  const known = (key: string | symbol): string | symbol => {
    if (typeof key === 'string' && !Object.hasOwn(fields, key)) throw new Untranslatable(`a read of "${key}"`);
    return key;
  };
  return new Proxy(fields, {
    get: (_, key) => Reflect.get(fields, known(key)),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(fields, known(key)),
  }) as T;
}

/** The interpreter refuses whatever could answer differently the next time, or leave a trace. */
function constantCredit(platform: Platform): number | string {
  const { kernel } = platform;
  const queue = onlyFields({ kernel, tunables: tunablesOf(platform) } as FairQueue, ['kernel', 'tunables']);
  const entity = onlyFields({ isIdlePolicy: false } as Entity, ['isIdlePolicy']);
  const { results, gaps } = allPaths(new Terms(), (path) =>
    new Interpreter(path, new Set(), new Map()).call(kernel.sleeperCreditNs, kernel, [queue, entity]),
  );
  const creditNs = results[0]?.value as number;
  if (gaps[0] !== undefined) return `may depend on more than the tunables (${gaps[0].reason})`;
  return Number.isSafeInteger(creditNs) && creditNs >= 0
    ? creditNs
    : `is ${String(creditNs)}, not a whole number from 0`;
}

/** All that the derivation asks of a charge: it is off by less than 1 ns after the cut. */
const roundsTheQuotient = defineLemma({
  name: 'charge-rounds-the-quotient',
  statement:
    'A charge is the weighted delta over the cut-rate, rounded down or up, and keeps its carry below the cut-rate',
  scope: 'charges up to 68 s; any weights and cut-rate',
  given(any, platform) {
    const whole = anyQueue(any, platform);
    const { kernel } = whole;
    const tunables = onlyFields(whole.tunables, ['cutRate']);
    return {
      queue: onlyFields({ kernel, tunables } as FairQueue, ['kernel', 'tunables']),
      entity: onlyFields(anySleeper(any, whole, 'running'), ['weight', 'inverseWeight', 'carry'], 'carry'),
      deltaNs: any.integer('deltaNs', 1, MOST_CHARGE_NS),
    };
  },
  assumes: ({ queue, entity }) => entity.carry < queue.tunables.cutRate,
  holds({ queue, entity, deltaNs }) {
    const [weighted, cutRate] = [BigInt(calcDeltaFair(queue, entity, deltaNs)), BigInt(queue.tunables.cutRate)];
    const lost = weighted - BigInt(queue.kernel.vruntimeDeltaNs(queue, entity, deltaNs)) * cutRate;
    const carry = BigInt(entity.carry);
    return -cutRate < lost && lost < cutRate && carry >= 0n && carry < cutRate;
  },
});
