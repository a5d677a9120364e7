import type { Observer } from '../../models/observer.ts';
import type { CallRecord, Refusal } from '../../models/rt-api/calls.ts';
import type { Simulation } from '../../models/simulation.ts';
import { toUs } from '../../models/time.ts';

export interface RefusedCalls {
  readonly caller: string;
  readonly call: string;
  readonly status: Refusal;
  readonly reason: string;
  readonly firstAtUs: number;
  readonly times: number;
}

export interface RtApiResult {
  readonly calls: number;
  readonly refused: readonly RefusedCalls[];
}

/** Counts a run's calls of the RT API. A refusal that repeats is listed once. */
export class CallLog {
  private calls = 0;
  private readonly refused = new Map<string, RefusedCalls>();

  /** Undefined if there was no call. */
  get result(): RtApiResult | undefined {
    return this.calls === 0 ? undefined : { calls: this.calls, refused: [...this.refused.values()] };
  }

  observers({ machine, workload }: Simulation): Observer[] {
    return workload.rtApi === null ? [] : [{ called: (record) => this.note(record, machine.nowNs) }];
  }

  private note(
    { caller: { name: caller }, operation: { call }, status, reason = '' }: CallRecord,
    nowNs: number,
  ): void {
    if (call === 'die' || call.startsWith('user-')) return;
    this.calls++;
    if (status === 'ok') return;
    const key = JSON.stringify([caller, call, reason]);
    const known = this.refused.get(key) ?? { caller, call, status, reason, firstAtUs: toUs(nowNs), times: 0 };
    this.refused.set(key, { ...known, times: known.times + 1 });
  }
}
