import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from '../src/report/text.ts';
import { type Command, interleave, measure, type Measurement, peakMb, ROOT, schedspec } from './measure.ts';
import { baselineArguments, HACKBENCH, longSleepers, sleepers, type Workload } from './workloads.ts';

const ROUNDS = Number(process.env.ROUNDS ?? 7);
const folder = mkdtempSync(join(tmpdir(), 'schedspec-bench-'));
const baselineProgram = join(folder, 'cfs');
const rows: string[][] = [];
let files = 0;

function unchecked(workload: Workload, seconds: number): Command {
  return [...checked(workload, seconds), '--no-check'];
}

function checked(workload: Workload, seconds: number): Command {
  const file = join(folder, `${files++}.json`);
  writeFileSync(file, JSON.stringify(workload));
  return schedspec('run', file, '--duration', `${seconds}s`, '--json');
}

const baseline = (workload: Workload, seconds: number): Command => [
  baselineProgram,
  ...baselineArguments(workload, seconds),
];
const eventsOf = ({ stdout }: Measurement): number => (JSON.parse(stdout) as { events: number }).events;
const times = (a: Measurement, b: Measurement): string => `${a.seconds.toFixed(2)} s against ${b.seconds.toFixed(2)} s`;

function report(
  work: string,
  figures: string,
  value: number,
  limit: { most: number } | { least: number },
  unit = 'x',
): void {
  const [isMet, target] =
    'most' in limit
      ? [value <= limit.most, `at most ${limit.most}`]
      : [value >= limit.least, `at least ${limit.least}`];
  rows.push([work, figures, `${value.toFixed(value < 10 ? 2 : 0)} ${unit}`, target, isMet ? 'met' : 'MISSED']);
  process.stderr.write(`measured: ${work}\n`);
}

function againstBaseline(work: string, workload: Workload, seconds: number, most: number): [Measurement, Measurement] {
  const [native, ours, watched] = interleave(ROUNDS, [
    baseline(workload, seconds),
    unchecked(workload, seconds),
    checked(workload, seconds),
  ]);
  // The baseline divides where the kernel multiplies by an inverse, so the two schedules drift apart a little.
  if (Math.abs(eventsOf(ours) / eventsOf(native) - 1) > 0.01) throw new Error(`${work}: the two did different work`);
  report(
    `${work}, against the baseline`,
    `${times(ours, native)}, ${(eventsOf(ours) / 1e6).toFixed(1)} M events`,
    ours.seconds / native.seconds,
    { most },
  );
  return [ours, watched];
}

/** Less a run of next to no length, which takes out start-up, reading the file and printing the result. */
function growth(work: string, command: typeof checked, tasks: (count: number) => Workload): void {
  const [few, many] = [tasks(1_000), tasks(10_000)];
  const [fewShort, fewLong, manyShort, manyLong] = interleave(ROUNDS, [
    command(few, 0.001),
    command(few, 500),
    command(many, 0.001),
    command(many, 500),
  ]);
  const perEventNs = (short: Measurement, long: Measurement): number =>
    (1e9 * (long.seconds - short.seconds)) / (eventsOf(long) - eventsOf(short));
  const [fewNs, manyNs] = [perEventNs(fewShort, fewLong), perEventNs(manyShort, manyLong)];
  report(work, `${manyNs.toFixed(0)} ns against ${fewNs.toFixed(0)} ns an event`, manyNs / fewNs, { most: 2 });
}

try {
  measure(['cc', '-O2', '-o', baselineProgram, `${ROOT}bench/baseline/cfs.c`]);
  const periodicMix = JSON.parse(
    readFileSync(`${ROOT}tests/fixtures/kernel-traces/2.6.35/periodic-mix-cut16.json`, 'utf8'),
  ) as Workload;
  const [mix, mixWatched] = againstBaseline('periodic mix, 20,000 s', periodicMix, 20_000, 4);
  report('the same, properties watching', times(mixWatched, mix), mixWatched.seconds / mix.seconds, { most: 3 });
  const [crowd, crowdWatched] = againstBaseline('400 tasks, 500 s', sleepers(400), 500, 1.5);
  report('the same, properties watching', times(crowdWatched, crowd), crowdWatched.seconds / crowd.seconds, {
    most: 3,
  });

  const [hackbench, hackbenchWatched] = interleave(ROUNDS, [unchecked(HACKBENCH, 200), checked(HACKBENCH, 200)]);
  report(
    '10 hackbench groups, against real time',
    `200 s in ${hackbench.seconds.toFixed(2)} s`,
    200 / hackbench.seconds,
    { least: 20 },
  );
  report(
    'the same, properties watching',
    times(hackbenchWatched, hackbench),
    hackbenchWatched.seconds / hackbench.seconds,
    { most: 3 },
  );

  growth('10,000 tasks against 1,000, most runnable', unchecked, sleepers);
  growth('the same, properties watching', checked, sleepers);
  growth('10,000 tasks against 1,000, most asleep', unchecked, longSleepers);
  growth('the same, properties watching', checked, longSleepers);

  const [shortMb, longMb] = [100, 1_000].map((seconds) => peakMb(checked(sleepers(10_000), seconds))) as [
    number,
    number,
  ];
  report(
    'memory, 1,000 s against 100 s',
    `${longMb.toFixed(0)} MB against ${shortMb.toFixed(0)} MB`,
    longMb / shortMb,
    { most: 1.1 },
  );
  report('memory at 10,000 tasks', 'properties watching', longMb, { most: 200 }, 'MB');

  const [help, bare] = interleave(3 * ROUNDS, [schedspec('--help'), [process.execPath, '-e', '0']]);
  report(
    '--help, against node -e 0',
    `${(1e3 * help.seconds).toFixed(0)} ms against ${(1e3 * bare.seconds).toFixed(0)} ms`,
    help.seconds / bare.seconds,
    { most: 3 },
  );
  console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}, the median of ${ROUNDS} runs\n`);
  console.log(table(['work', 'measured', 'result', 'target', ''], rows));
} finally {
  rmSync(folder, { recursive: true });
}
