import { calcDeltaFair, updateCurr } from '../../../models/cfs/accounting.ts';
import { dequeueEntity, enqueueEntity } from '../../../models/cfs/entity-queueing.ts';
import type { Entity } from '../../../models/cfs/entity.ts';
import { patchKernel } from '../../../models/kernels/index.ts';
import type { Task } from '../../../models/task.ts';
import { defineLemma } from '../lemma.ts';
import { ANY_SETTINGS, anyQueue, anyRunning, anySleeper, anyWaiting, inOrder, MOST_CHARGE_NS } from './states.ts';

/** The lowest vruntime from which a task can ever run again. */
function floorNs({ queue, vruntimeNs }: Entity): number {
  return Math.max(vruntimeNs, queue.minVruntimeNs - Math.floor(queue.tunables.latencyNs / 2));
}

function standsOnFloor(entity: Entity): boolean {
  return !entity.onQueue || entity.vruntimeNs === floorNs(entity);
}

/** Step 1 of docs/starvation-bound.md. `other` stands for each waiting task, the leftmost or not. */
export const starvationStep = defineLemma({
  name: 'starvation-induction-step',
  statement:
    'A charge, a wake-up and a block keep every runnable task within a credit of min_vruntime, and lower no floor',
  scope: `the current, any waiting task, any sleeper; ${ANY_SETTINGS}`,
  given(any, platform) {
    const queue = anyQueue(any, platform);
    const waiting = anyWaiting(any, queue, any.oneOf('waiting', { none: [], some: ['leftmost', 'other'] }));
    const step = any.oneOf('step', { charge: 'charge', wake: 'wake', block: 'block', 'wake when idle': 'idle' });
    const running = step === 'idle' ? null : anyRunning(any, queue);
    const sleeper = anySleeper(any, queue, 'sleeper');
    const all = [...waiting, ...(running ? [running] : []), sleeper].map((entity) => ({ entity, floorBeforeNs: 0 }));
    return { queue, waiting, running, sleeper, all, step };
  },
  assumes({ waiting, all }) {
    for (const { entity } of all) if (!standsOnFloor(entity)) return false;
    return inOrder(waiting);
  },
  holds({ queue, running, sleeper, all, step }) {
    for (const task of all) task.floorBeforeNs = floorNs(task.entity);
    if (step === 'charge') updateCurr(queue);
    else if (step === 'block') dequeueEntity(queue, running as Entity, true, 'sleep');
    else enqueueEntity(queue, sleeper, true);
    for (const { entity, floorBeforeNs } of all)
      if (!standsOnFloor(entity) || floorNs(entity) < floorBeforeNs) return false;
    return true;
  },
});

/** Steps 2 and 4: a turn is short. The slice is left open, so this holds however it is worked out. */
export const turnEndsAfterSlice = defineLemma({
  name: 'turn-ends-after-slice',
  statement: "The first tick after its slice ends a task's turn; on the paper's kernel, if it also leads by a slice",
  scope: `any slice and vruntimes; ${ANY_SETTINGS}`,
  given(any, platform) {
    const sliceNs = any.integer('sliceNs', 0, MOST_CHARGE_NS);
    const kernel = patchKernel(platform.kernel, platform.kernel.name, { sliceNs: () => sliceNs });
    const queue = anyQueue(any, { ...platform, kernel });
    const [leftmost] = anyWaiting(any, queue, ['leftmost']) as [Entity];
    return { queue, leftmost, running: anyRunning(any, queue), sliceNs };
  },
  assumes: ({ queue, leftmost, running, sliceNs }) =>
    running.ranNs > sliceNs && (queue.kernel.base !== 'paper' || running.vruntimeNs - leftmost.vruntimeNs > sliceNs),
  holds: ({ queue, running }) => queue.kernel.checkPreemptTick(queue, running),
});

/** Step 2: a task that woke and did not preempt was within the granularity. */
export const wakeUpPreempts = defineLemma({
  name: 'wake-up-preempts',
  statement: 'A woken task preempts a current one that leads it by more than the wake-up granularity',
  scope: `two SCHED_OTHER tasks; ${ANY_SETTINGS}`,
  given(any, platform) {
    const queue = anyQueue(any, platform);
    const [woken] = anyWaiting(any, queue, ['woken']) as [Entity];
    return { queue, woken, running: anyRunning(any, queue) };
  },
  holds({ queue, woken, running }) {
    woken.setLoad(woken);
    queue.rq.checkPreempt(woken.task as Task);
    updateCurr(queue);
    const leadNs = running.vruntimeNs - woken.vruntimeNs;
    return (
      queue.rq.needResched || !(leadNs > 0 && leadNs > calcDeltaFair(queue, woken, queue.tunables.wakeupGranularityNs))
    );
  },
});
