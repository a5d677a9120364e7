import type { Thread } from '../../models/machine/thread.ts';
import type { Observer } from '../../models/observer.ts';
import type { Simulation } from '../../models/simulation.ts';
import type { Task } from '../../models/task.ts';

/** About one for each pixel, so that a page has the same size however long the run. */
const BUCKETS = 800;

export interface Span {
  readonly fromNs: number;
  readonly toNs: number;
}

/** By bucket: the fractions of it for which a thread ran and waited, and its vruntime if it was runnable and fair. */
export class Lane {
  readonly running = new Float64Array(BUCKETS);
  readonly waiting = new Float64Array(BUCKETS);
  readonly vruntimeNs = new Float64Array(BUCKETS).fill(NaN);
  thread: Thread | undefined;

  constructor(readonly name: string) {}
}

/** What some threads did in one span of a run. */
export class Recording implements Observer {
  readonly lanes: readonly Lane[];
  /** When any other thread ran. */
  readonly others = new Lane('');
  /** Of the root queue. */
  readonly minVruntimeNs = new Float64Array(BUCKETS).fill(NaN);
  readonly bucketNs: number;

  constructor(
    private readonly simulation: Simulation,
    names: readonly string[],
    readonly span: Span,
  ) {
    this.lanes = names.map((name) => new Lane(name));
    this.bucketNs = (span.toNs - span.fromNs) / BUCKETS;
  }

  elapsed(running: Task | null, lengthNs: number): void {
    const { machine, threads, scenario } = this.simulation;
    const from = Math.max(0, (machine.nowNs - lengthNs - this.span.fromNs) / this.bucketNs);
    const to = Math.min(BUCKETS, (machine.nowNs - this.span.fromNs) / this.bucketNs);
    if (to <= from) return;
    const { root } = machine.rq;
    this.minVruntimeNs.fill(
      root.originNs - scenario.minVruntimeNs + root.minVruntimeNs,
      Math.floor(from),
      Math.ceil(to),
    );
    let isOther = running !== null;
    for (const lane of this.lanes) {
      const thread = (lane.thread ??= threads.get(lane.name));
      if (thread === undefined || (thread !== running && !thread.isRunnable)) continue;
      if (thread === running) isOther = false;
      addSpan(thread === running ? lane.running : lane.waiting, from, to);
      if (thread.priority > 0) continue;
      const { originNs, vruntimeNs, parent } = thread.entity;
      const startNs = parent === null ? scenario.minVruntimeNs : 0;
      lane.vruntimeNs.fill(originNs - startNs + vruntimeNs, Math.floor(from), Math.ceil(to));
    }
    if (isOther) addSpan(this.others.running, from, to);
  }
}

function addSpan(buckets: Float64Array, from: number, to: number): void {
  for (let index = Math.floor(from); index < to; index++) {
    buckets[index] = (buckets[index] as number) + Math.min(to, index + 1) - Math.max(from, index);
  }
}
