import type { Scenario } from '../../models/scenario.ts';
import type { SysctlName } from '../../models/tunables.ts';
import { counted, type Player, POLICY_NUMBERS } from './cast.ts';

const SYSCTL = '/proc/sys/kernel/';
export const CUT_RATE_FILE = `${SYSCTL}sched_cut_rate`;

/** `full` has all that `conform` needs. `switches` is for a run with too many events for that. */
export type TraceDetail = 'full' | 'switches';

const SWITCH_EVENTS = ['sched_switch', 'sched_wakeup', 'sched_wakeup_new', 'sched_process_fork', 'sched_process_exit'];
const REPLAY_EVENTS = ['sched_waking', 'sched_stat_runtime', 'sched_pi_setprio', 'hrtimer_expire_entry', 'probe:*'];

/** No event shows what a group is charged, so with groups each reading of the scheduler's clock is traced too. */
export function traceEvents({ cgroups }: Scenario, detail: TraceDetail): string[] {
  return detail === 'switches'
    ? SWITCH_EVENTS
    : [...SWITCH_EVENTS, ...REPLAY_EVENTS, ...(cgroups.size > 0 ? ['groups:*'] : [])];
}

/** Linux 5.13 moved the fair class's lengths to debugfs. */
function fileOf(name: string): string {
  return name.endsWith('_ns') ? `/sys/kernel/debug/sched/${name.slice('sched_'.length)}` : SYSCTL + name;
}

function settingsOf({ kernel, sysctl, cutRate }: Scenario): string[] {
  const { sched_rt_period_us: period, sched_rt_runtime_us: runtime, ...others } = sysctl;
  const settings = Object.entries(others).filter(([name]) => name in kernel.sysctl);
  if (period !== undefined || runtime !== undefined) {
    // The kernel refuses a period shorter than the runtime, even for a moment.
    const wanted = (name: SysctlName): [string, number] => [name, sysctl[name] ?? kernel.sysctl[name] ?? 0];
    settings.push(['sched_rt_runtime_us', -1], wanted('sched_rt_period_us'), wanted('sched_rt_runtime_us'));
  }
  // At cut-rate 1 a kernel without the patch will do.
  return [
    ...settings.map(([name, value]) => `${fileOf(name)} ${value}`),
    ...(cutRate === 1 ? [] : [`${CUT_RATE_FILE} ${cutRate}`]),
  ];
}

/** The input of `kernel/guest/stage`. The scenario's groups have their guest names. */
export function stagePlan(scenario: Scenario, players: readonly Player[]): string {
  // A thread takes its first round-robin slice as it is made. The other settings would disturb the set-up.
  const isEarly = (setting: string): boolean => setting.includes('sched_rr_timeslice_ms');
  const settings = settingsOf(scenario);
  let threads = 0;
  // Timers that are due together fire as in the model: the tick, then the tasks in order. Each may have 1 ns of slack.
  const playerLines = players.flatMap(({ program, file, roles }) => [
    `${program} ${file} ${roles.length}`,
    ...roles.map(
      ({ task }) =>
        `${POLICY_NUMBERS[task.policy]} ${task.priority} /cgroup${task.group} ${task.delayNs + 2 * ++threads}`,
    ),
  ]);
  return `${[
    `${scenario.durationNs} ${scenario.hardware.timing.tickPhaseNs}`,
    ...counted(settings.filter(isEarly)),
    ...counted([...scenario.cgroups].map(([path, shares]) => `/cgroup${path} ${shares}`)),
    `${threads} ${players.length}`,
    ...playerLines,
    ...counted(settings.filter((setting) => !isEarly(setting))),
  ].join('\n')}\n`;
}
