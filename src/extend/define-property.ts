import { InputError } from '../../models/input-error.ts';
import { broadcast, type Observer } from '../../models/observer.ts';
import type { RunQueue } from '../../models/run-queue.ts';
import { alarmScenarios } from '../../properties/generators/alarm.ts';
import { hogScenarios } from '../../properties/generators/hogs.ts';
import { mixedScenarios } from '../../properties/generators/mixed.ts';
import { starvationScenarios } from '../../properties/generators/starvation.ts';
import { PROPERTIES } from '../../properties/index.ts';
import type { Property } from '../../properties/property.ts';
import { hint } from '../json/suggest.ts';
import { objectOf, oneOf, show, text } from '../json/values.ts';
import { callable, messageOf, ownName, parseDefinition } from './definition.ts';

const WORKLOADS = { mixed: mixedScenarios, sleepers: starvationScenarios, hogs: hogScenarios, alarm: alarmScenarios };
type WorkloadName = keyof typeof WORKLOADS;

/** One run, as a property sees it. */
export interface WatchedRun {
  readonly rq: RunQueue;
  readonly nowNs: () => number;
  /** Counts the case that the property is about. One whose case never arises is `vacuous`. */
  readonly exercise: () => void;
  readonly violate: (message: string) => void;
}

export interface PropertyDefinition {
  readonly name: string;
  readonly statement: string;
  /** What `verify` tries it on. By default `mixed`. */
  readonly workloads?: WorkloadName;
  /** Called before each run. It returns a handler for each event that it watches, or null to sit the run out. */
  readonly watch: (run: WatchedRun) => Observer | null;
}

const definitionSchema = objectOf({
  name: ownName(PROPERTIES.map(({ name }) => name)),
  statement: text,
  workloads: oneOf(Object.keys(WORKLOADS) as WorkloadName[]).optional(),
  watch: callable<PropertyDefinition['watch']>(),
});

const EVENTS = Object.keys(broadcast([]));

/** Checks a property of your own, and gives it its types. Pass a list of them as `plugin`. */
export function defineProperty(definition: PropertyDefinition): PropertyDefinition {
  return parseDefinition('a property', definitionSchema, definition);
}

export function propertyOf(definition: PropertyDefinition): Property {
  const { name, statement, workloads = 'mixed', watch } = defineProperty(definition);
  const refuse = (reason: string): never => {
    throw new InputError(`the property "${name}": ${reason}`);
  };
  /** An error in a property is neither a verdict nor a fault of the model. */
  const guarded = <T>(where: string, action: () => T): T => {
    try {
      return action();
    } catch (error) {
      return refuse(`"${where}" throws: ${messageOf(error)}`);
    }
  };
  const checked = (observer: unknown): Observer | null => {
    if (observer === null) return null;
    const entries = typeof observer === 'object' ? Object.entries(observer) : [];
    if (entries.length === 0) refuse('"watch" must return a plain object of handlers, or null');
    const handlers = entries.map(([event, handler]) => {
      if (!EVENTS.includes(event)) refuse(`"${event}" is not an event. ${hint(event, EVENTS)}`);
      if (typeof handler !== 'function') refuse(`"${event}" must be a function, not ${show(handler)}`);
      return [event, (...values: unknown[]) => guarded(event, () => handler.apply(observer, values))];
    });
    return Object.fromEntries(handlers);
  };
  return {
    name,
    statement,
    assumptions: 'Its own',
    scenarios: WORKLOADS[workloads],
    watch({ machine }, judge) {
      const run: WatchedRun = {
        rq: machine.rq,
        nowNs: () => machine.nowNs,
        exercise: () => void judge.exercised++,
        violate: (message) => judge.violate(String(message)),
      };
      return checked(guarded('watch', () => watch(run)));
    },
  };
}
