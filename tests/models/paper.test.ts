import { expect, test } from 'vitest';
import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { RunQueue } from '../../models/run-queue.ts';
import { Task } from '../../models/task.ts';
import { MS } from '../../models/time.ts';

/** The paper's examples count in units of no name, here milliseconds, and take the slice to be 7. */
function example(cutRate, vruntimes) {
  const kernel = patchKernel(KERNELS.paper, 'paper', { sliceNs: () => 7 * MS });
  const rq = new RunQueue({ kernel, cutRate, hz: 100, sysctl: {} });
  for (const vruntime of vruntimes) {
    const task = new Task(rq, `from ${vruntime}`, { policy: 'SCHED_BATCH', nice: 0, rtPriority: 0 });
    task.entity.vruntimeNs = vruntime * MS;
    rq.wake(task);
    if (rq.current === null) rq.schedule();
  }
  return () => {
    const { entity } = rq.current;
    rq.clockNs += 7 * MS;
    rq.tick();
    return [entity.vruntimeNs / MS, (rq.needResched ? rq.schedule() : rq.current).name];
  };
}

test('Figure 2: a task that reaches 30 gives way to the leftmost at 22', () => {
  expect(example(1, [23, 27, 22, 34])()).toEqual([30, 'from 22']);
});

test('a lead of just one slice keeps the CPU', () => {
  expect(example(1, [22, 22])()).toEqual([29, 'from 22']);
  expect(example(1, [23, 23.5])()).toEqual([30, 'from 23']);
});

test('Figure 3: against a leftmost at 66, a cut-rate of 4 puts the switch off by three slices', () => {
  expect(example(1, [67, 66])()).toEqual([74, 'from 66']);
  const slice = example(4, [67, 66]);
  expect([slice(), slice(), slice(), slice()]).toEqual([
    [68.75, 'from 67'],
    [70.5, 'from 67'],
    [72.25, 'from 67'],
    [74, 'from 66'],
  ]);
});
