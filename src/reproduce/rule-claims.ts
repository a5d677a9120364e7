import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { RunQueue } from '../../models/run-queue.ts';
import { DEFAULT_PLATFORM, defineScenario, type Platform } from '../../models/scenario.ts';
import { simulate, type Simulation } from '../../models/simulation.ts';
import { Task } from '../../models/task.ts';
import { formatNs, formatUs, MS, SECOND } from '../../models/time.ts';
import { defineTask, run } from '../../models/workloads/task-spec.ts';
import { claim, type ClaimResult, gainsAsMuch, NOT_MEASURED, percent } from './claim.ts';
import { RECORDED_HOGS } from './recorded.ts';

const SLICE = 7;

/** One slice of the paper's worked examples on the `paper` kernel, with a millisecond for its unit. */
function playSlice(cutRate: number, start: number, leftmost: number): { end: number; switches: boolean } {
  const kernel = patchKernel(KERNELS.paper, 'paper', { sliceNs: () => SLICE * MS });
  const rq = new RunQueue({ ...DEFAULT_PLATFORM, kernel, cutRate });
  const arrive = (name: string, vruntime: number): Task => {
    const task = new Task(rq, name, { policy: 'SCHED_BATCH', nice: 0, rtPriority: 0 });
    task.entity.vruntimeNs = vruntime * MS;
    rq.wake(task);
    return task;
  };
  const current = arrive('current', start);
  rq.schedule();
  arrive('leftmost', leftmost);
  rq.clockNs += SLICE * MS;
  rq.tick();
  return { end: current.entity.vruntimeNs / MS, switches: rq.needResched && rq.schedule() !== current };
}

const outcome = ({ end, switches }: ReturnType<typeof playSlice>): string =>
  `reaches ${end} and ${switches ? 'is switched' : 'keeps running'}`;

function workedExamples(): ClaimResult[] {
  const figure2 = playSlice(1, 23, 22);
  // The paper's text gives only the leftmost's 66, so the task starts one ahead of it, as in Figure 2.
  const [cfs, mcfs] = [playSlice(1, 67, 66), playSlice(4, 67, 66)];
  return [
    claim(
      {
        id: 'fig2-switch',
        paper: 'A task at 30 gives way to a leftmost at 22 after a slice of 7',
        model: `On the paper kernel it ${outcome(figure2)}`,
        kernel: NOT_MEASURED,
      },
      { 'it reaches 30 and is switched': figure2.end === 30 && figure2.switches },
    ),
    claim(
      {
        id: 'fig3-defer',
        paper: 'At cut-rate 4 vruntime grows a quarter as fast, and a task that CFS preempts runs on',
        model: `On the paper kernel, from 67 against 66, it ${outcome(cfs)}; at cut-rate 4 it ${outcome(mcfs)}`,
        kernel: NOT_MEASURED,
      },
      {
        'vruntime grows a quarter as fast': 4 * (mcfs.end - 67) === cfs.end - 67,
        'only CFS switches': cfs.switches && !mcfs.switches,
      },
    ),
  ];
}

function niceStep(platform: Platform): ClaimResult {
  const rq = new RunQueue({ ...platform, cutRate: 1 });
  const growthNs = (nice: number): number => {
    const { entity } = new Task(rq, 'task', { policy: 'SCHED_OTHER', nice, rtPriority: 0 });
    return rq.kernel.vruntimeDeltaNs(rq.root, entity, SECOND);
  };
  const step = growthNs(1) / growthNs(0) - 1;
  return claim(
    {
      id: 'nice-step',
      paper: 'One nice step speeds vruntime by 10 %',
      model: `By ${percent(step)}`,
      kernel: `By ${RECORDED_HOGS.niceStepPercent} %, going by CPU times`,
    },
    { 'from nice 0 to 1 it is 8 % to 12 %': Math.abs(step - 0.1) <= 0.02 },
  );
}

/** The recorded scenarios: a nice-0 task that never sleeps, and another that joins it. */
function playHogs(platform: Platform, cutRate: number, nice: number, delayNs: number, durationNs: number): Simulation {
  const tasks = [
    defineTask('victim', [run(100 * MS)]),
    defineTask('other', [run(100 * MS)], { priority: nice, delayNs }),
  ];
  return simulate(defineScenario({ ...platform, cutRate, tasks, durationNs }));
}

function fewerSwitches(platform: Platform): ClaimResult {
  const switches = (cutRate: number): number => playHogs(platform, cutRate, 0, MS, 2 * SECOND).machine.contextSwitches;
  const [cfs, halved] = [switches(1), switches(2)];
  const recorded = RECORDED_HOGS.switches;
  return claim(
    {
      id: 'fewer-switches',
      paper: 'Halving the speed of vruntime halves the context switches',
      model: `Two equal tasks for 2 s: ${cfs} under CFS, ${halved} at cut-rate 2, ${switches(16)} at 16`,
      kernel: `${recorded.cfs} under CFS, ${recorded.mcfs16} at cut-rate 16`,
    },
    { 'cut-rate 2 leaves at most 60 % of them': gainsAsMuch(halved / cfs, 1 / 2) },
  );
}

export function monopolyClaim(platform: Platform): ClaimResult {
  const waitNs = (nice: number): number =>
    playHogs(platform, 32, nice, SECOND, 11 * SECOND).threads.get('victim')?.maxWaitNs ?? NaN;
  const oneStepNs = waitNs(-1);
  const { oneStep, twentySteps } = RECORDED_HOGS.waitUs;
  return claim(
    {
      id: 'monopoly',
      paper: 'At cut-rate 32 even a small difference in priority allows a monopoly',
      model: `One nice step: a wait of ${formatNs(oneStepNs)}. Twenty: ${formatNs(waitNs(-20))}`,
      kernel: `One nice step: ${formatUs(oneStep)}. Twenty: ${formatUs(twentySteps)}`,
    },
    { 'one nice step keeps a task waiting for 1 s': oneStepNs >= SECOND },
  );
}

/** The claims about the algorithm itself, which need no load. */
export function ruleClaims(platform: Platform): ClaimResult[] {
  return [...workedExamples(), niceStep(platform), fewerSwitches(platform)];
}
