import type { Machine } from '../machine/machine.ts';
import type { Routine, Thread } from '../machine/thread.ts';
import { MS } from '../time.ts';

/** The paper counts the time that a block takes beyond this as its delay. */
export const BLOCK_ALLOWANCE_NS = 20 * MS;

/** The sound card. It plays what it has been given, and is silent when that runs out. */
export class SoundBuffer {
  blocks = 0;
  /** The length of all the sound that was written. */
  writtenNs = 0;
  private pastUnderruns = 0;
  private pastSilenceNs = 0;
  private pastDelayNs = 0;
  private lastWriteNs = Infinity;
  private emptyAtNs = Infinity;

  constructor(private readonly machine: Machine) {}

  /** This and the next two count a gap that is still open. */
  get underruns(): number {
    return this.pastUnderruns + (this.machine.nowNs > this.emptyAtNs ? 1 : 0);
  }

  /** By how much playback has been prolonged since the first block. */
  get silenceNs(): number {
    return this.pastSilenceNs + Math.max(0, this.machine.nowNs - this.emptyAtNs);
  }

  /** The sum over all blocks of the time from one write to the next, beyond the allowance. */
  get delayNs(): number {
    return this.pastDelayNs + Math.max(0, this.machine.nowNs - this.lastWriteNs - BLOCK_ALLOWANCE_NS);
  }

  /** Writes one block, and sleeps first while all the buffers are full. */
  *write(writer: Thread, blockNs: number, buffers: number): Routine {
    const { machine } = this;
    yield machine.timing.syscallNs;
    while (this.blocks > 0 && this.emptyAtNs - machine.nowNs > (buffers - 1) * blockNs) {
      writer.dueNs = this.emptyAtNs - (buffers - 1) * blockNs;
      machine.sleepUntilDue(writer);
      yield 0;
    }
    this.pastUnderruns = this.underruns;
    this.pastSilenceNs = this.silenceNs;
    this.pastDelayNs = this.delayNs;
    this.emptyAtNs = (this.blocks === 0 ? machine.nowNs : Math.max(machine.nowNs, this.emptyAtNs)) + blockNs;
    this.lastWriteNs = machine.nowNs;
    this.writtenNs += blockNs;
    this.blocks++;
  }
}
