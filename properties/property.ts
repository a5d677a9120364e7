import type { Arbitrary } from 'fast-check';
import type { Observer } from '../models/observer.ts';
import type { Scenario } from '../models/scenario.ts';
import type { Simulation } from '../models/simulation.ts';
import type { Space } from './generators/platforms.ts';

/** What a property's watcher reports to. */
export class Judge {
  /** How often the case that the property is about arose. A property whose case never arises says nothing. */
  exercised = 0;
  /** The first violation. Later ones tend to follow from it. */
  violation: { readonly message: string; readonly atNs: number } | null = null;

  constructor(private readonly clock: { readonly nowNs: number }) {}

  violate(message: string): void {
    this.violation ??= { message, atNs: this.clock.nowNs };
  }
}

export interface Property {
  readonly name: string;
  readonly statement: string;
  readonly assumptions: string;
  /** Workloads on which to try it. */
  readonly scenarios: (space: Space) => Arbitrary<Scenario>;
  /** Called before a run. It returns null if the scenario is outside the assumptions. */
  readonly watch: (simulation: Simulation, judge: Judge) => Observer | null;
}
