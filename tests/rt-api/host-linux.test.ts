import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { setNice, setScheduler } from '../../models/change-task.ts';
import { KERNELS } from '../../models/kernels/index.ts';
import { Thread } from '../../models/machine/thread.ts';
import { isRtPolicy, type Policy } from '../../models/policy.ts';
import {
  clampNice,
  type Credentials,
  type SchedulerRequest,
  setPriorityError,
  setSchedulerError,
} from '../../models/rt-api/permissions.ts';
import { RunQueue } from '../../models/run-queue.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';

/** Root has CAP_SYS_NICE. The owner and the stranger are two users without it. */
type Caller = 'root' | 'owner' | 'stranger';
type Command = { caller: Caller } & (SchedulerRequest | { nice: number });
type Limits = Pick<Credentials, 'rtPrioLimit' | 'niceLimit'>;

const IS_ROOT = process.getuid?.() === 0;
const USERS = { root: {}, owner: IS_ROOT ? { uid: 65534, gid: 65534 } : {}, stranger: { uid: 65533, gid: 65533 } };
const NO_LIMITS: Limits = { rtPrioLimit: 0, niceLimit: 0 };
const SOME_LIMITS: Limits = { rtPrioLimit: 10, niceLimit: 25 };
/** Linux gives out no pid above 2^22, so this one can name nobody's process. */
const NO_PID = 2 ** 22 + 1;
const POLICIES: Record<string, Policy> = { 0: 'SCHED_OTHER', 1: 'SCHED_FIFO', 2: 'SCHED_RR', 3: 'SCHED_BATCH', 5: 'SCHED_IDLE' }; // prettier-ignore
const ERRORS = {
  EPERM: /Operation not permitted/,
  EACCES: /Permission denied/,
  ESRCH: /No such process/,
  // chrt asks the kernel for a policy's range, and makes this check itself.
  EINVAL: /Invalid argument|unsupported priority/,
};

function tool(caller: Caller, name: string, ...words: (string | number)[]) {
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  return spawnSync(name, words.map(String), { ...USERS[caller], cwd: '/', env, encoding: 'utf8' });
}

const limitFlags = ({ rtPrioLimit, niceLimit }: Limits): string[] => [`--rtprio=${rtPrioLimit}`, `--nice=${niceLimit}`];

function onHost(command: Command, pid: number): string | null {
  const flags = 'policy' in command && command.resetsOnFork ? ['--reset-on-fork'] : [];
  const { status, stderr } =
    'nice' in command
      ? tool(command.caller, 'renice', command.nice, '-p', pid)
      : tool(
          command.caller,
          'chrt',
          `--${command.policy.slice(6).toLowerCase()}`,
          ...flags,
          '-p',
          command.rtPriority,
          pid,
        );
  return status === 0 ? null : (Object.entries(ERRORS).find(([, words]) => words.test(stderr))?.[0] ?? stderr);
}

function hostState(pid: number) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return {
    policy: POLICIES[fields[38]],
    nice: Number(fields[16]),
    rtPriority: Number(fields[37]),
    resetsOnFork: tool('root', 'chrt', '-p', pid).stdout.includes('SCHED_RESET_ON_FORK'),
  };
}

function onModel(command: Command, rq: RunQueue, thread: Thread, limits: Limits): string | null {
  const credentials = { ...limits, isPrivileged: command.caller === 'root', ownsTarget: command.caller === 'owner' };
  if ('nice' in command) {
    const error = setPriorityError(credentials, thread, command.nice);
    if (error === null) setNice(rq, thread, clampNice(command.nice));
    return error;
  }
  const error = setSchedulerError(rq.kernel, credentials, thread, command);
  if (error === null) {
    setScheduler(rq, thread, command.policy, command.rtPriority);
    thread.resetsOnFork = command.resetsOnFork;
  }
  return error;
}

function commandsBy(callers: Caller[]): fc.Arbitrary<Command[]> {
  const caller = fc.constantFrom(...callers);
  const chrt = fc.constantFrom(...Object.values(POLICIES)).chain((policy) =>
    fc.record({
      caller,
      policy: fc.constant(policy),
      rtPriority: isRtPolicy(policy) ? fc.constantFrom(0, 1, 5, 10, 11, 99, 100) : fc.constantFrom(0, 0, 0, 0, 1),
      resetsOnFork: fc.boolean(),
    }),
  );
  const renice = fc.record({ caller, nice: fc.constantFrom(-25, -20, -6, -5, 0, 1, 7, 19, 25) });
  return fc.array(fc.oneof(chrt, chrt, renice), { minLength: 1, maxLength: 24, size: 'max' });
}

async function withSleeper(limits: Limits, use: (pid: number) => void): Promise<void> {
  // It sleeps until its input closes, so it cannot outlive the test. Only root's help can set the limits of another user.
  const words = [
    ...limitFlags(limits),
    ...(IS_ROOT ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'] : []),
  ];
  const child: ChildProcess = spawn('prlimit', [...words, 'cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
  child.stdin?.write('ready');
  await once(child.stdout as NodeJS.ReadableStream, 'data');
  try {
    use(child.pid as number);
  } finally {
    child.stdin?.end();
    await once(child, 'close');
  }
}

/** Plays generated sequences on the host and on the model, and gives the answers that arose. */
async function compare(callers: Caller[], limits: Limits): Promise<Set<string | null>> {
  const answers = new Set<string | null>();
  const agree = (commands: Command[]): Promise<void> =>
    withSleeper(limits, (pid) => {
      const rq = new RunQueue({ ...DEFAULT_PLATFORM, kernel: KERNELS['6.1'] });
      const start = hostState(pid);
      const thread = Object.assign(new Thread(rq, 'sleeper', start, rq.root), { resetsOnFork: start.resetsOnFork });
      for (const command of commands) {
        const answer = onHost(command, pid);
        expect(onModel(command, rq, thread, limits), JSON.stringify(command)).toBe(answer);
        const { policy, nice, rtPriority, resetsOnFork } = thread;
        expect({ policy, nice, rtPriority, resetsOnFork }).toEqual(hostState(pid));
        answers.add(answer);
      }
    });
  const numRuns = Number(process.env.HOST_RUNS ?? 8);
  await fc.assert(fc.asyncProperty(commandsBy(callers), agree), { numRuns, seed: 1 });
  return answers;
}

const works = (name: string, ...words: string[]): boolean => tool('root', name, ...words).status === 0;
const hasTools =
  process.platform === 'linux' && ['chrt', 'renice', 'prlimit', 'setpriv'].every((name) => works(name, '--version'));
const hasUser = hasTools && tool('owner', 'true').status === 0;
const NO_USER = 'it needs Linux with util-linux, and a user without privileges';

describe("the system calls, beside the host's Linux", () => {
  it('agree for an owner with no rights', async ({ skip }) => {
    skip(!hasUser, NO_USER);
    expect(await compare(['owner'], NO_LIMITS)).toEqual(new Set([null, 'EINVAL', 'EPERM', 'EACCES']));
  });

  it('agree for root, an owner and a stranger in turn', async ({ skip }) => {
    skip(!hasUser, NO_USER);
    skip(!IS_ROOT || !works('chrt', '--fifo', '1', 'true'), 'it needs root, with the right to real-time policies');
    expect(await compare(['root', 'owner', 'owner', 'stranger'], NO_LIMITS)).toEqual(
      new Set([null, 'EINVAL', 'EPERM', 'EACCES']),
    );
  });

  it('agree for an owner with RLIMIT_RTPRIO and RLIMIT_NICE', async ({ skip }) => {
    skip(!hasUser, NO_USER);
    const mayRaise = works('prlimit', ...limitFlags(SOME_LIMITS), 'chrt', '--fifo', '1', 'true');
    skip(!mayRaise, 'it needs CAP_SYS_RESOURCE, or hard limits above 0, and the right to real-time policies');
    expect(await compare(['owner'], SOME_LIMITS)).toEqual(new Set([null, 'EINVAL', 'EPERM', 'EACCES']));
  });

  it('agree on a process that is not there', ({ skip }) => {
    skip(!hasUser, NO_USER);
    const rq = new RunQueue(DEFAULT_PLATFORM);
    const gone = Object.assign(new Thread(rq, 'gone', { policy: 'SCHED_OTHER', nice: 0, rtPriority: 0 }, rq.root), {
      hasExited: true,
    });
    for (const change of [{ nice: 5 }, { policy: 'SCHED_BATCH', rtPriority: 0, resetsOnFork: false }] as const) {
      const command = { caller: 'owner' as const, ...change };
      expect([onHost(command, NO_PID), onModel(command, rq, gone, NO_LIMITS)]).toEqual(['ESRCH', 'ESRCH']);
    }
  });
});
