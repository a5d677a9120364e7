/** One task, in the terms that both schedspec and the baseline have. Times are in microseconds. */
export interface PlainTask {
  readonly priority: number;
  readonly delay: number;
  readonly run: number;
  readonly sleep?: number;
  readonly timer?: { readonly ref: string; readonly period: number };
}

export interface Workload {
  readonly schedspec: { readonly kernel: string; readonly cutRate: number; readonly [setting: string]: unknown };
  readonly tasks: Readonly<Record<string, PlainTask>>;
}

/** Tasks that run 100 to 280 us and sleep 40 to 60 ms, times `stretch`. They start `gapUs` apart. */
export function sleepers(count: number, stretch = 1, gapUs = 100): Workload {
  const task = (index: number): PlainTask => ({
    priority: 0,
    delay: gapUs * index,
    run: 100 + 20 * (index % 10),
    sleep: stretch * (40_000 + ((index * 7919) % 20_001)),
  });
  const tasks = Object.fromEntries(Array.from({ length: count }, (_, index) => [`t${index}`, task(index)]));
  return { schedspec: { kernel: '2.6.35', cutRate: 1 }, tasks };
}

/** Any number of these keeps the CPU three quarters busy, so nearly all wait for a timer and few for the CPU. */
export function longSleepers(count: number): Workload {
  return sleepers(count, count / 200, 250);
}

export const HACKBENCH: Workload = {
  schedspec: { kernel: '2.6.35', cutRate: 1, hardware: 'qemu', hackbench: { groups: 10 } },
  tasks: { alarm: { priority: -20, delay: 0, sleep: 100_000, run: 2_000 } },
};

export function baselineArguments({ schedspec, tasks }: Workload, seconds: number): string[] {
  const words = Object.values(tasks).map(({ priority, delay, run, sleep, timer }) =>
    ['other', priority, delay, `r${run}`, sleep && `s${sleep}`, timer && `t${timer.period}`]
      .filter((word) => word !== undefined)
      .join(),
  );
  return [schedspec.kernel, schedspec.cutRate, seconds, 0, 6_000_000, 1_000_000, ...words].map(String);
}
