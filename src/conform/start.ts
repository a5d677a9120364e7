import { z } from 'zod';
import { isRtPolicy, type Policy } from '../../models/policy.ts';
import { readText } from '../io/files.ts';
import { parseJson } from '../json/parse.ts';
import { read } from '../json/read.ts';
import { integer, text } from '../json/values.ts';
import { policy } from '../scenario/read-step.ts';
import { groupPath, normalGroupPath } from '../scenario/settings.ts';
import { FIRST_FAIR_PRIO } from '../trace/events.ts';

export interface StartTask {
  readonly pid: number;
  readonly comm: string;
  readonly policy: Policy;
  readonly prio: number;
  readonly vruntime: number;
  readonly group?: string | undefined;
}

/** The scheduler's state just before a trace, in the kernel's own units. */
export interface StartState {
  readonly minVruntime: number;
  readonly tasks: readonly StartTask[];
  /** A group's own queue, and its entity in its parent's. */
  readonly groups?:
    readonly { readonly path: string; readonly minVruntime: number; readonly vruntime: number }[] | undefined;
}

/** A vruntime below zero is printed by the kernel as a 64-bit number that JSON cannot hold, so it is written signed. */
const vruntime = integer(-(2 ** 52), 2 ** 52);
const anObject = { error: 'must be an object in { }' };
const aList = { error: 'must be a list in [ ]' };
const path = groupPath.transform(normalGroupPath);

const task = z.object(
  { pid: integer(1, 2 ** 31), comm: text, policy, prio: integer(0, 139), vruntime, group: path.optional() },
  anObject,
);
const startSchema = z.object(
  {
    minVruntime: vruntime,
    tasks: z
      .array(
        task.refine((one) => isRtPolicy(one.policy) === one.prio < FIRST_FAIR_PRIO, {
          error: 'does not fit the policy: it is below 100 just for SCHED_FIFO and SCHED_RR',
          path: ['prio'],
        }),
        aList,
      )
      .refine((tasks) => new Set(tasks.map(({ pid }) => pid)).size === tasks.length, {
        error: 'must not hold a pid twice',
      }),
    groups: z.array(z.object({ path, minVruntime: vruntime, vruntime }, anObject), aList).optional(),
  },
  anObject,
);

export function loadStart(source: string | StartState): StartState {
  const [json, file] =
    typeof source === 'string' ? [readText(source), source] : [JSON.stringify(source, null, 2), 'start'];
  return read(parseJson(json, file), startSchema);
}
