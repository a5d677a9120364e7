import { wholeOf } from './digits.ts';
import type { EventBody, LeavingState, ThreadRef } from './events.ts';

/** Gives undefined for fields that do not fit the event. */
type PayloadParser = (text: string) => EventBody | undefined;
type Groups = readonly (string | undefined)[];

/** A name may hold spaces, colons and dashes. Its bound keeps two lines that ran together from reading as one. */
const MAX_COMM_LENGTH = 63;
const COMM = `(.{0,${MAX_COMM_LENGTH}}?)`;
const PRIO = String.raw`(-?\d{1,3})`;
const PID = String.raw`(\d{1,10})`;
/** Vendors' kernels append fields. */
const END = String.raw`(?: \w+=\S*)*$`;

const named = (prefix: string): string => `${prefix}comm=${COMM} ${prefix}pid=${PID} ${prefix}prio=${PRIO}`;
const SHORT = String.raw`${COMM}:${PID} \[${PRIO}\]`;
/** A space in a form stands for any run of blanks. */
const form = (source: string): RegExp => new RegExp(`^${source.replaceAll(' ', String.raw`\s+`)}`);

const SWITCH = form(String.raw`${named('prev_')} prev_state=(\S+) (?:==> )?${named('next_')}${END}`);
const SHORT_SWITCH = form(String.raw`${SHORT} \(?([\w|+]+)\)? ==> ${SHORT}$`);
const THREAD = form(`${named('')}${END}`);
const WAKE = form(String.raw`${named('')}(?= )(?: success=(\d))?(?:(?: \w+=\S*)*? target_cpu=(\d{1,4})\b)?${END}`);
const SHORT_WAKE = form(String.raw`${SHORT}(?:<[^>]*>)?(?: success=(\d))? CPU:(\d{1,4})$`);
const CHARGE = form(
  String.raw`comm=${COMM} pid=${PID} runtime=(\d{1,15})(?: \[ns\])?(?: vruntime=(\d{1,20})(?: \[ns\])?)?$`,
);
const FORK = form(`(?:parent_)?comm=${COMM} (?:parent_)?pid=${PID} child_comm=${COMM} child_pid=${PID}${END}`);
const MIGRATE = form(String.raw`${named('')} .*?dest_cpu=(\d{1,4})\b`);
const INHERIT = form(String.raw`comm=${COMM} pid=${PID} oldprio=-?\d+ newprio=${PRIO}${END}`);
const POLICY_MARKER = form(String.raw`sched_set(attr|scheduler) pid=${PID} policy=(\w+) priority=${PRIO}$`);
const NICE_MARKER = form(`setpriority pid=${PID} nice=${PRIO}$`);
const GROUP_MARKER = form(`sched_move pid=${PID} group=(/.*)$`);

/** A task's name as a trace can hold it: one line of bounded length, with nothing that reads as a field or a column. */
export function commOf(name: string): string {
  return name
    .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}=[\]]|^[\s#]|\s$/gu, '_')
    .slice(0, MAX_COMM_LENGTH)
    .replace(/[\s\p{Cs}]$/u, '_');
}

function thread(groups: Groups, first: number): ThreadRef {
  return { comm: groups[first] ?? '', pid: wholeOf(groups[first + 1]), prio: wholeOf(groups[first + 2]) };
}

/** The flag for "preempted" is one bit above a kernel's last state, so it moved between 256 and 4096. */
function numericState(bits: number): LeavingState {
  if (bits === 0) return 'runnable';
  if ((bits & 0xff) === 0) return 'preempted';
  return bits & 0x70 ? 'dead' : 'asleep';
}

function leavingState(text: string): LeavingState | undefined {
  if (text === 'S') return 'asleep';
  if (text === 'R') return 'runnable';
  if (/^(\d+|0x[\da-f]+)$/.test(text)) return numericState(Number(text));
  if (!/^[A-Za-z](\|[A-Za-z])*\+?$/.test(text)) return undefined;
  if (text.endsWith('+')) return 'preempted';
  return /[XxZ]/.test(text) ? 'dead' : 'asleep';
}

function parseSwitch(text: string): EventBody | undefined {
  const groups = SWITCH.exec(text) ?? SHORT_SWITCH.exec(text);
  const state = groups && leavingState(groups[4] ?? '');
  return state ? { kind: 'switch', prev: thread(groups, 1), state, next: thread(groups, 5) } : undefined;
}

function wakeParser(kind: 'waking' | 'wakeup' | 'wakeup-new'): PayloadParser {
  return (text) => {
    const groups = WAKE.exec(text) ?? SHORT_WAKE.exec(text);
    if (!groups || text[text.length - 1] === '=') return undefined;
    const success = groups[4] === undefined ? undefined : groups[4] !== '0';
    const targetCpu = groups[5] === undefined ? undefined : wholeOf(groups[5]);
    return { kind, thread: thread(groups, 1), targetCpu, success };
  };
}

function parser(pattern: RegExp, build: (groups: Groups) => EventBody): PayloadParser {
  return (text) => {
    const groups = pattern.exec(text);
    return groups ? build(groups) : undefined;
  };
}

const entry: PayloadParser = () => ({ kind: 'interrupt-entry' });
const exit: PayloadParser = () => ({ kind: 'interrupt-exit' });

const MARKER_PARSERS = [
  parser(POLICY_MARKER, ([, call, pid, policy = '', priority]) => ({
    kind: 'set-policy',
    pid: wholeOf(pid),
    policy,
    priority: wholeOf(priority),
    setsNice: call === 'attr',
  })),
  parser(NICE_MARKER, ([, pid, nice]) => ({ kind: 'set-nice', pid: wholeOf(pid), nice: wholeOf(nice) })),
  parser(GROUP_MARKER, ([, pid, group = '']) => ({ kind: 'set-group', pid: wholeOf(pid), group })),
];

/** The probe is on a function that others call too. Only the run queue's own readings count. */
export function parseClock(text: string): EventBody | undefined {
  const reading = /^\(update_rq_clock\b.*clock=(\d{1,20})$/.exec(text)?.[1];
  return reading === undefined ? undefined : { kind: 'clock', reading };
}

/** A marker is free text, so one that does not fit is no damage. */
export function parseMarker(text: string): EventBody | undefined {
  return text.startsWith('s') ? MARKER_PARSERS.map((parse) => parse(text)).find(Boolean) : undefined;
}

/** The events that say something about scheduling, by their name in the kernel. */
export const PAYLOAD_PARSERS: ReadonlyMap<string, PayloadParser> = new Map(
  Object.entries<PayloadParser>({
    sched_switch: parseSwitch,
    sched_waking: wakeParser('waking'),
    sched_wakeup: wakeParser('wakeup'),
    sched_wakeup_new: wakeParser('wakeup-new'),
    sched_stat_runtime: parser(CHARGE, (groups) => ({
      kind: 'charge',
      comm: groups[1] ?? '',
      pid: wholeOf(groups[2]),
      runtimeNs: wholeOf(groups[3]),
      vruntime: groups[4],
    })),
    sched_process_fork: parser(FORK, ([, , parent, childComm = '', child]) => ({
      kind: 'fork',
      parentPid: wholeOf(parent),
      childPid: wholeOf(child),
      childComm,
    })),
    sched_process_exit: parser(THREAD, (groups) => ({ kind: 'exit', thread: thread(groups, 1) })),
    sched_migrate_task: parser(MIGRATE, ([, , pid, , cpu]) => ({
      kind: 'migrate',
      pid: wholeOf(pid),
      toCpu: wholeOf(cpu),
    })),
    sched_pi_setprio: parser(INHERIT, (groups) => ({ kind: 'inherit', thread: thread(groups, 1) })),
    hrtimer_expire_entry: parser(/function=([\w.]+)/, ([, handler = '']) => ({ kind: 'timer', handler })),
    sched_yield: () => ({ kind: 'yield' }),
    sched_task_fork: () => ({ kind: 'place-child' }),
    sched_changed: () => ({ kind: 'policy-changed' }),
    sched_moved: () => ({ kind: 'group-changed' }),
    irq_handler_entry: entry,
    irq_handler_exit: exit,
    softirq_entry: entry,
    softirq_exit: exit,
    ipi_entry: entry,
    ipi_exit: exit,
  }),
);
