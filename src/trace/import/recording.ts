import { InputError } from '../../../models/input-error.ts';
import { US } from '../../../models/time.ts';
import { IDLE_PID } from '../events.ts';
import { queueOf, type Slice, type Thread, type Wait } from '../timeline.ts';
import type { TraceWindow } from '../window.ts';

/** Keeps the scenario well inside the size of file that can be read back. */
const MAX_SLICES = 300_000;

interface Selection extends TraceWindow {
  /** Without one, the slices of every CPU are kept. */
  readonly cpu: number | undefined;
}

/** The slices of each thread, cut to a selection. */
export class Recording {
  readonly slices = new Map<Thread, Slice[]>();
  private count = 0;

  constructor(
    private readonly file: string,
    private readonly selection: Selection,
  ) {}

  addSlice(slice: Slice): void {
    const { fromNs, toNs } = this.selection;
    if (slice.endNs < fromNs || slice.startNs > toNs) return;
    this.keep({ ...slice, startNs: Math.max(slice.startNs, fromNs), endNs: Math.min(slice.endNs, toNs) });
  }

  /** A thread that still waits at the end wants the CPU, though for how long is unknown: it gets the shortest burst. */
  addWait(thread: Thread, wait: Wait, endNs: number, isFinished: boolean): void {
    const { toNs } = this.selection;
    if (wait.startNs > toNs || (isFinished && endNs <= toNs)) return;
    const startNs = Math.min(endNs, toNs);
    const cpu = queueOf(wait);
    this.keep({ thread, cpu, startNs, endNs: startNs + US, wait, startPrio: thread.prio, leftAs: undefined });
  }

  private keep(slice: Slice): void {
    if (slice.thread.pid === IDLE_PID || slice.cpu !== (this.selection.cpu ?? slice.cpu)) return;
    if (++this.count > MAX_SLICES) {
      const reason = `it has more than ${MAX_SLICES} bursts to import; choose a part with --cpu, --from and --to`;
      throw new InputError(reason, { file: this.file });
    }
    const slices = this.slices.get(slice.thread);
    if (slices) slices.push(slice);
    else this.slices.set(slice.thread, [slice]);
  }
}
