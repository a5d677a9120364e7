/** What the machine under the scheduler costs. Every field is whole nanoseconds. */
export interface Timing {
  /** The time of the first tick. */
  readonly tickPhaseNs: number;
  /** The step of the scheduler's clock, and so of every charge. */
  readonly clockResolutionNs: number;
  /** The shortest time for which a timer can be set. */
  readonly timerResolutionNs: number;
  /** How late the timer of a fair task fires. Real-time tasks get no slack. */
  readonly timerSlackNs: number;
  /** One interrupt: a tick, or a timer with its wake-up. */
  readonly interruptNs: number;
  readonly contextSwitchNs: number;
  readonly syscallNs: number;
  /** A call of the RT API's Java library, before it reaches JNI. */
  readonly javaCallNs: number;
  readonly jniCallNs: number;
  /** Leaving the idle state, before the interrupt that ends it is handled. */
  readonly idleWakeNs: number;
  readonly forkNs: number;
  readonly exitNs: number;
  /** Writing and reading one short message on a socket, system call included. */
  readonly socketSendNs: number;
  readonly socketReceiveNs: number;
  /** The longest time for which a fair task in the kernel can hold off a reschedule. */
  readonly maxNonPreemptibleNs: number;
  /** The longest pause of the VM between a thread's wake-up and its Java code. */
  readonly vmPauseNs: number;
}

export type TimingField = keyof Timing;

export interface Provenance {
  readonly kind: 'measured' | 'sourced' | 'assumed';
  readonly note: string;
}

export interface HardwareProfile {
  readonly name: string;
  readonly timing: Timing;
  readonly provenance: Readonly<Record<TimingField, Provenance>>;
}

export type Figure = readonly [valueNs: number, kind: Provenance['kind'], note: string];

/** A built-in profile cannot hold a number without saying where it comes from. */
export function defineProfile(name: string, figures: Readonly<Record<TimingField, Figure>>): HardwareProfile {
  const column = <T>(pick: (figure: Figure) => T): Record<TimingField, T> =>
    Object.fromEntries(Object.entries(figures).map(([field, figure]) => [field, pick(figure)])) as Record<
      TimingField,
      T
    >;
  return { name, timing: column(([valueNs]) => valueNs), provenance: column(([, kind, note]) => ({ kind, note })) };
}
