import { calcDeltaFair, cutDelta } from '../../models/cfs/accounting.ts';
import type { Entity } from '../../models/cfs/entity.ts';
import type { Task } from '../../models/task.ts';
import type { Fault } from './fault.ts';

export const SCHEDULER_FAULTS: readonly Fault[] = [
  {
    name: 'wake-forgets-own-vruntime',
    breaks: 'vruntime-monotonic',
    description: 'a woken task always gets the full sleeper credit, even if it was ahead',
    rules: () => ({
      wakingVruntimeNs: (queue, entity) => queue.minVruntimeNs - queue.kernel.sleeperCreditNs(queue, entity),
    }),
  },
  {
    name: 'min-vruntime-falls',
    breaks: 'vruntime-monotonic',
    description: 'min_vruntime follows the leftmost down as well as up',
    rules: (base) => ({
      updateMinVruntime: (queue) => {
        queue.minVruntimeNs = -Infinity;
        base.updateMinVruntime(queue);
        if (queue.minVruntimeNs === -Infinity) queue.minVruntimeNs = 0;
      },
    }),
  },
  {
    name: 'charge-in-24-bits',
    breaks: 'vruntime-monotonic',
    description: 'the weighted delta passes through a signed field that is too narrow',
    rules: (base) => ({
      vruntimeDeltaNs: (queue, entity, deltaNs) => (base.vruntimeDeltaNs(queue, entity, deltaNs) << 8) >> 8,
    }),
  },
  {
    name: 'pick-tree-root',
    breaks: 'leftmost-selection',
    description: "the pick takes the tree's root for its leftmost",
    rules: () => ({ pickNextEntity: (queue, curr) => queue.timeline.root ?? (curr as Entity) }),
  },
  {
    name: 'buddy-always-wins',
    breaks: 'leftmost-selection',
    description: 'a buddy is picked however far it leads',
    rules: (base) => ({
      pickNextEntity: (queue, curr) => queue.next ?? queue.last ?? base.pickNextEntity(queue, curr),
    }),
  },
  {
    name: 'second-within-granularity',
    breaks: 'leftmost-selection',
    description: 'the second in line is picked if it is close, though it is no buddy',
    rules: (base) => ({
      pickNextEntity: (queue, curr) => {
        const pick = base.pickNextEntity(queue, curr);
        const second = pick === queue.timeline.leftmost ? queue.timeline.successor(pick) : null;
        const granularityNs = calcDeltaFair(queue, pick, queue.tunables.wakeupGranularityNs);
        return second !== null && second.vruntimeNs - pick.vruntimeNs < granularityNs ? second : pick;
      },
    }),
  },
  {
    name: 'rt-waits-for-tick',
    breaks: 'rt-precedence',
    description: 'a woken real-time task does not preempt a fair one',
    rules: (base) => ({
      checkPreemptWakeup: (rq, current, woken) => woken.priority === 0 && base.checkPreemptWakeup(rq, current, woken),
    }),
  },
  {
    name: 'fair-class-first',
    breaks: 'rt-precedence',
    description: 'the classes are asked in the wrong order',
    rules: () => ({
      pickNextTask: (rq, previous) => {
        if (previous !== null) rq.classOf(previous).putPrev(previous);
        return rq.fair.pickNext() ?? rq.rt.pickNext();
      },
    }),
  },
  {
    name: 'rt-lowest-first',
    breaks: 'rt-precedence',
    description: "real-time priorities are read in the kernel's inner order, where less is more",
    rules: () => ({ pickNextRt: (queue) => queue.toArray().at(-1) as Task }),
  },
  {
    name: 'throttle-early',
    breaks: 'rt-precedence',
    description: 'the real-time class is throttled after a tenth of its runtime',
    rules: () => ({ exceedsRtRuntime: (usedNs, tunables) => usedNs > tunables.rtRuntimeNs / 10 }),
  },
  {
    name: 'sleeper-banks-time',
    breaks: 'starvation-bound',
    description: 'a woken task keeps its old vruntime, however long it slept',
    rules: () => ({ wakingVruntimeNs: (_, entity) => entity.vruntimeNs }),
  },
  {
    name: 'ungentle-sleepers',
    breaks: 'starvation-bound',
    description: 'the sleeper credit is a whole latency, not half',
    rules: () => ({ sleeperCreditNs: (queue) => queue.tunables.latencyNs }),
  },
  {
    name: 'tick-never-preempts',
    breaks: 'starvation-bound',
    description: 'a turn ends only when the task sleeps or is preempted by a wake-up',
    rules: () => ({ checkPreemptTick: () => false }),
  },
  {
    name: 'rt-does-not-preempt-rt',
    breaks: 'rt-alarm-latency',
    description: 'a real-time task keeps the CPU against a more urgent one',
    rules: () => ({ checkPreemptRt: () => false }),
  },
  {
    name: 'rt-waits-for-slice',
    breaks: 'rt-alarm-latency',
    description: 'a real-time task preempts a fair one only if that has had its minimum granularity',
    rules: (base) => ({
      checkPreemptWakeup: (rq, current, woken) =>
        (woken.priority === 0 || current.entity.ranNs >= rq.tunables.minGranularityNs) &&
        base.checkPreemptWakeup(rq, current, woken),
    }),
  },
  {
    name: 'boost-in-tree',
    breaks: 'tree-invariants',
    description: 'a woken task is pushed back after it has been put in the tree',
    rules: (base) => ({
      checkPreemptWakeup: (rq, current, woken) => {
        if (woken.priority === 0) woken.entity.vruntimeNs += rq.tunables.latencyNs;
        return base.checkPreemptWakeup(rq, current, woken);
      },
    }),
  },
  {
    name: 'idle-while-throttled',
    breaks: 'work-conserving',
    description: 'the fair class is not asked while a throttled real-time task is queued',
    rules: (base) => ({
      pickNextTask: (rq, previous) => {
        if (rq.rt.mayRun || rq.rt.queue.taskCount === 0) return base.pickNextTask(rq, previous);
        if (previous !== null) rq.classOf(previous).putPrev(previous);
        return null;
      },
    }),
  },
  {
    name: 'yield-drops-charge',
    breaks: 'time-accounted',
    description: 'a yield forgets the time since the last charge',
    rules: (base) => ({
      yieldTask: (rq, task) => {
        task.entity.execStartNs = rq.clockNs;
        base.yieldTask(rq, task);
      },
    }),
  },
  {
    name: 'cut-only-favoured',
    breaks: 'proportional-share',
    description: 'the cut-rate slows only the tasks above nice 0',
    rules: () => ({
      vruntimeDeltaNs: (queue, entity, deltaNs) =>
        cutDelta(calcDeltaFair(queue, entity, deltaNs), entity.weight > 1024 ? queue.tunables.cutRate : 1),
    }),
  },
  {
    name: 'shift-by-cut-rate',
    breaks: 'cut-rate-one-is-cfs',
    description: 'the delta is shifted by the cut-rate, not by its logarithm',
    rules: () => ({
      vruntimeDeltaNs: (queue, entity, deltaNs) =>
        cutDelta(calcDeltaFair(queue, entity, deltaNs), 2 ** queue.tunables.cutRate),
    }),
  },
];
