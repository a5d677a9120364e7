import { InputError } from '../input-error.ts';
import { formatNs } from '../time.ts';
import type { Machine } from './machine.ts';

/** Tasks of a scenario, with their instances and forks. */
export const MAX_TASKS = 100_000;
export const MAX_EVENTS = 4_000_000_000;

/** More than every task of the largest scenario needs to take a few steps at one instant. */
const EVENTS_PER_CHECK = 2_000_000;
/** A pace is trusted once it has held for this many events. */
const EVENTS_FOR_A_PACE = 30_000_000;

/** Ends a run that would hang. It looks only now and then, so that it costs the event loop one comparison. */
export class Limits {
  /** The first check comes at once: V8 would throw the compiled event loop away on meeting it later. */
  nextCheckAtEvents = 0;
  maxEvents = MAX_EVENTS;
  /** For a driver that shows progress. */
  onCheck: (() => void) | null = null;
  private checkedAtNs = -1;

  constructor(private readonly machine: Machine) {}

  checkIfDue(): void {
    if (this.machine.events > this.nextCheckAtEvents) this.check();
  }

  check(): void {
    const { nowNs, events, current, scenario } = this.machine;
    if (nowNs === this.checkedAtNs) {
      const place = scenario.tasks.find(({ name }) => current?.name.startsWith(name))?.place;
      const who = current === null ? 'the workload' : `"${current.name}"`;
      const cause = `${who} is in a loop that takes no time: the clock has stood at ${formatNs(nowNs)} for ${EVENTS_PER_CHECK} steps`;
      throw new InputError(`${cause}. Give the loop a "run" or a "sleep"`, place);
    }
    const expected = events < EVENTS_FOR_A_PACE ? events : (events * scenario.durationNs) / Math.max(nowNs, 1);
    if (expected > this.maxEvents) {
      const pace = `${events} events in the first ${formatNs(nowNs)} of ${formatNs(scenario.durationNs)}`;
      throw new InputError(`at this pace (${pace}) the run passes the limit of ${this.maxEvents} events. Shorten it`);
    }
    this.onCheck?.();
    this.checkedAtNs = nowNs;
    this.nextCheckAtEvents = events + EVENTS_PER_CHECK;
  }
}
