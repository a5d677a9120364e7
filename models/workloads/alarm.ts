import { MS } from '../time.ts';
import { defineTask, run, type Scheduling, sleep, type TaskSpec } from './task-spec.ts';

export const ALARM_AS_FAIR: Scheduling = { policy: 'SCHED_OTHER', priority: -20 };
export const ALARM_AS_RT: Scheduling = { policy: 'SCHED_FIFO', priority: 50 };

/** The paper's alarm: an app that sleeps 100 ms and works 2 ms. Its delay is how late it resumes. */
export function alarmTask(scheduling: Scheduling): TaskSpec {
  return defineTask('alarm', [sleep(100 * MS), run(2 * MS)], { ...scheduling, isJava: true });
}
