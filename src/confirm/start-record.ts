import { POLICIES } from '../../models/policy.ts';
import type { StartState } from '../conform/start.ts';
import { POLICY_NUMBERS } from './cast.ts';

export interface StartRecord {
  readonly release: string;
  readonly tickNs: number;
  /** Time zero on the trace's clock. */
  readonly zeroNs: number;
  /** The ids of the players' threads, in the plan's order. */
  readonly threadIds: readonly number[];
  readonly state: StartState;
}

function field(text: string, name: string): string {
  const line = text.split('\n').find((candidate) => candidate.trimStart().startsWith(`${name} `));
  if (line === undefined) throw new Error(`the guest's record of its start has no "${name}"`);
  return line.trim().split(/\s+/).at(-1) ?? '';
}

/** The kernel prints nanoseconds as milliseconds with six decimals. */
const nanoseconds = (text: string, name: string): number => Number(field(text, name).replace('.', ''));

/** Reads what `kernel/guest/stage` wrote: its own lines, the scheduler's debug file, and each thread's `sched` file. */
export function parseStartRecord(text: string): StartRecord {
  const [debug = '', ...threads] = text.split(/^(?=.* \(\d+, #threads: \d+\)$)/m);
  const queues = [...debug.matchAll(/^cfs_rq\[0\]:(.*)\n((?: .*\n)+)/gm)].map(([, path = '', body = '']) => ({
    path,
    body,
  }));
  const rows = debug.matchAll(/^[ >]\w .{15} +(\d+) .* (\/\S*)$/gm);
  const groupOf = new Map([...rows].map(([, pid, group]) => [Number(pid), group]));
  const tasks = threads.map((thread) => {
    const [, comm = '', pid] = /^(.*) \((\d+), /.exec(thread) ?? [];
    const figures = thread.slice(thread.indexOf('\n'));
    const policy = POLICIES.find((name) => POLICY_NUMBERS[name] === Number(field(figures, 'policy'))) ?? 'SCHED_OTHER';
    const [prio, vruntime] = [Number(field(figures, 'prio')), nanoseconds(figures, 'se.vruntime')];
    return { pid: Number(pid), comm, policy, prio, vruntime, group: groupOf.get(Number(pid)) ?? '/' };
  });
  const groups = queues
    .filter(({ path }) => path !== '/')
    .map(({ path, body }) => ({
      path,
      minVruntime: nanoseconds(body, '.min_vruntime'),
      vruntime: nanoseconds(body, '.se->vruntime'),
    }));
  return {
    release: field(debug, 'release'),
    tickNs: Number(field(debug, 'tick')),
    zeroNs: Number(field(debug, 'zero')),
    threadIds: [...debug.matchAll(/^thread (\d+)$/gm)].map(([, id]) => Number(id)),
    state: {
      minVruntime: nanoseconds(queues.find(({ path }) => path === '/')?.body ?? '', '.min_vruntime'),
      groups,
      tasks,
    },
  };
}
