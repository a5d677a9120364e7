import type { QueueSnapshot } from './snapshot.ts';

export type CheckKind = 'vruntime' | 'pick' | 'preemption';

export interface Counts {
  /** All checks: those that agree, the divergences and the undetermined ones. */
  checks: number;
  divergences: number;
  undetermined: number;
}

export interface Divergence {
  readonly check: CheckKind;
  readonly line: number;
  readonly what: string;
  /** What the model predicted, and what the trace shows. */
  readonly model: string;
  readonly kernel: string;
  readonly queue: QueueSnapshot;
}

const noCounts = (): Counts => ({ checks: 0, divergences: 0, undetermined: 0 });

export class Tally {
  readonly byCheck: Readonly<Record<CheckKind, Counts>> = {
    vruntime: noCounts(),
    pick: noCounts(),
    preemption: noCounts(),
  };
  first: Divergence | null = null;
  /** Set by the replay that is under way. */
  snapshot: () => QueueSnapshot = () => ({ minVruntime: null, isThrottled: false, entries: [] });

  count(check: CheckKind, isDetermined: boolean): void {
    this.byCheck[check].checks++;
    if (!isDetermined) this.byCheck[check].undetermined++;
  }

  diverge(divergence: Omit<Divergence, 'queue'>): void {
    this.count(divergence.check, true);
    this.byCheck[divergence.check].divergences++;
    this.first ??= { ...divergence, queue: this.snapshot() };
  }

  total(field: keyof Counts): number {
    return Object.values(this.byCheck).reduce((sum, counts) => sum + counts[field], 0);
  }
}
