import type { Machine } from '../machine/machine.ts';
import { Semaphore, WaitList } from '../machine/sync.ts';
import type { Routine, Thread } from '../machine/thread.ts';

export interface HackbenchSpec {
  readonly groups: number;
  readonly nice: number;
}

/** Each group has this many senders, and as many receivers. */
const PAIRS = 20;
/** From each sender to each receiver. */
const MESSAGES = 100;

export const HACKBENCH_TASKS_PER_GROUP = 2 * PAIRS;

/** A receiver's socket pair. All the group's senders share its sending end, and so its buffer. */
class Socket {
  messages = 0;
  readonly readers = new WaitList();
  readonly writers = new WaitList();
}

/** The handshake of one round: the workers report ready, wait for one signal to go, and are reaped. */
class Round {
  readonly ready = new Semaphore();
  readonly exited = new Semaphore();
  readonly atStart = new WaitList();
  hasStarted = false;
}

/** Hackbench from rt-tests, with processes and socket pairs, started again each time that it ends. */
export class Hackbench {
  rounds = 0;
  lastRoundEndNs = 0;
  private exitedCpuNs = 0;
  private readonly threads = new Set<Thread>();

  constructor(
    private readonly machine: Machine,
    private readonly spec: HackbenchSpec,
  ) {
    const launcher = machine.spawn('hackbench', { policy: 'SCHED_OTHER', nice: spec.nice, rtPriority: 0 }, '/', 0);
    launcher.routine = this.launch();
    this.threads.add(launcher);
  }

  get cpuNs(): number {
    return [...this.threads].reduce((sum, thread) => sum + thread.cpuNs, this.exitedCpuNs);
  }

  private *launch(): Routine {
    const exited = new Semaphore();
    for (;;) {
      yield* this.fork(this.runRound(), exited);
      yield* exited.wait(this.machine);
      this.rounds++;
      this.lastRoundEndNs = this.machine.nowNs;
    }
  }

  private *runRound(): Routine {
    const round = new Round();
    for (let group = 0; group < this.spec.groups; group++) {
      const sockets = Array.from({ length: PAIRS }, () => new Socket());
      for (const socket of sockets) yield* this.fork(this.receive(round, socket), round.exited);
      for (let sender = 0; sender < PAIRS; sender++) yield* this.fork(this.send(round, sockets), round.exited);
    }
    const workers = this.spec.groups * HACKBENCH_TASKS_PER_GROUP;
    for (let worker = 0; worker < workers; worker++) yield* round.ready.wait(this.machine);
    round.hasStarted = true;
    round.atStart.wakeNewestFirst(this.machine);
    for (let worker = 0; worker < workers; worker++) yield* round.exited.wait(this.machine);
  }

  private *fork(routine: Routine, exited: Semaphore): Routine {
    yield this.machine.timing.forkNs;
    const child = this.machine.fork('hackbench');
    this.threads.add(child);
    child.routine = routine;
    child.onExit = (): void => {
      this.threads.delete(child);
      this.exitedCpuNs += child.cpuNs;
      exited.post(this.machine);
    };
    yield* this.machine.wakeNew(child);
  }

  private *getReady(round: Round): Routine {
    yield this.machine.timing.syscallNs;
    round.ready.post(this.machine);
    yield this.machine.timing.syscallNs;
    if (!round.hasStarted) yield round.atStart.wait(this.machine);
  }

  private *send(round: Round, sockets: readonly Socket[]): Routine {
    const { machine } = this;
    const { socketCapacity } = machine.rq.kernel;
    const { socketSendNs } = machine.timing;
    yield* this.getReady(round);
    for (let message = 0; message < MESSAGES * PAIRS; message++) {
      const socket = sockets[message % PAIRS] as Socket;
      while (socket.messages >= socketCapacity) yield socket.writers.wait(machine);
      if (!machine.worksThrough(socketSendNs)) yield socketSendNs;
      socket.messages++;
      socket.readers.wakeNewestFirst(machine);
    }
  }

  private *receive(round: Round, socket: Socket): Routine {
    const { machine } = this;
    const { socketCapacity } = machine.rq.kernel;
    const { socketReceiveNs } = machine.timing;
    yield* this.getReady(round);
    for (let message = 0; message < MESSAGES * PAIRS; message++) {
      while (socket.messages === 0) yield socket.readers.wait(machine);
      if (!machine.worksThrough(socketReceiveNs)) yield socketReceiveNs;
      // A full socket counts as writable again only when three quarters of it are free.
      if (4 * --socket.messages <= socketCapacity) socket.writers.wakeNewestFirst(machine);
    }
  }
}
