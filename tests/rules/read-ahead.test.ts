import { expect, test } from 'vitest';
import { Timeline } from '../../models/cfs/timeline.ts';
import { listFront } from '../../models/machine/read-ahead.ts';
import { MinHeap } from '../../models/min-heap.ts';
import { Random } from '../../models/random.ts';
import { defineScenario } from '../../models/scenario.ts';
import { Simulation } from '../../models/simulation.ts';
import { MS, SECOND, US } from '../../models/time.ts';
import { defineTask, run, sleep } from '../../models/workloads/task-spec.ts';
import { fair, oneShot, urgent } from './helpers.ts';

const SIZES = [0, 1, 2, 7, 8, 300];
const ascending = (numbers) => [...numbers].sort((a, b) => a - b);

test.each(SIZES)('the front of a heap of %d is its least keys, and no fewer than its top levels hold', (size) => {
  const [heap, random, listed] = [new MinHeap(), new Random(size), []];
  const keys = Array.from({ length: size }, () => random.integer(1, 100));
  keys.forEach((key, id) => heap.add(id, key));
  const count = heap.listFront(3, listed);
  const front = listed.slice(0, count);
  const greatest = Math.max(...front.map((id) => keys[id]));
  expect(ascending(front)).toEqual([...keys.keys()].filter((id) => keys[id] <= greatest));
  expect([count >= Math.min(size, 7), count < 100]).toEqual([true, true]);
});

test.each(SIZES)('the front of a timeline of %d is its first entities', (size) => {
  const [timeline, random, listed] = [new Timeline(), new Random(size), []];
  for (let id = 0; id < size; id++) timeline.insert({ id, vruntimeNs: random.integer(1, 100) });
  const count = listFront(timeline, 3, listed);
  const idsOf = (entities) => ascending(entities.slice(0, count).map(({ id }) => id));
  expect(idsOf(listed)).toEqual(idsOf(timeline.toArray()));
  expect([count >= Math.min(size, 4), count < 100]).toEqual([true, true]);
});

/** Each sleeps for up to a fifth more than `sleepNs`, so that the order of turns keeps changing. */
function crowd(count, sleepNs, parts = {}) {
  const random = new Random(count);
  return Array.from({ length: count }, (_, index) => {
    const steps = [run(random.integer(100, 200) * US), sleep(random.integer(sleepNs, 1.2 * sleepNs))];
    return defineTask(`t${index}`, steps, { delayNs: random.integer(0, sleepNs), ...parts });
  });
}

/** Counts the turns of threads that were read ahead since their last turn. */
function countReads(tasks) {
  const simulation = new Simulation(defineScenario({ tasks, durationNs: 2 * SECOND }));
  const { readAhead } = simulation.machine;
  const [counts, unused, read] = [{ reads: 0, turns: 0, foreseen: 0 }, new Set(), readAhead.read];
  readAhead.read = (count) => {
    read.call(readAhead, count);
    counts.reads += count;
    for (const thread of readAhead.threads.slice(0, count)) unused.add(thread);
  };
  const scheduled = (_, next) => {
    if (next === null || simulation.machine.nowNs < SECOND) return;
    counts.turns++;
    if (unused.delete(next)) counts.foreseen++;
  };
  simulation.run([{ scheduled }]);
  return { ...counts, switches: simulation.machine.contextSwitches };
}

test.each([
  ['wait for the CPU', () => crowd(3000, MS)],
  ['wait for the CPU in a group', () => crowd(3000, MS, { group: '/apps' })],
  ['wait for timers', () => crowd(3000, SECOND)],
])('of thousands that %s, most are read before their turn, at about one read a switch', (_, tasks) => {
  const { reads, turns, foreseen, switches } = countReads(tasks());
  expect(foreseen / turns).toBeGreaterThan(0.95);
  expect(reads / switches).toBeLessThan(1.5);
});

test('a thousand threads are not read ahead', () => {
  const { reads, turns } = countReads(crowd(1000, MS));
  expect([reads, turns > 1000]).toEqual([0, true]);
});

test('reading ahead changes no result, whatever is in the crowd', () => {
  const tasks = [
    defineTask('hog', [run(50 * US), sleep(MS)], { instances: 2500 }),
    defineTask('sleeper', [sleep(150 * MS), run(10 * US)], { instances: 2500 }),
    defineTask('grouped', [run(50 * US), { kind: 'yield' }], { group: '/a/b' }),
    defineTask('alarm', [sleep(MS), run(10 * US)], urgent(50)),
    oneShot('empty', [], { instances: 50, delayNs: 100 * MS }),
  ];
  const play = (isReading) => {
    const simulation = new Simulation(
      defineScenario({ tasks, durationNs: 400 * MS, hackbench: { groups: 1, nice: 0 } }),
    );
    const { machine } = simulation;
    // Like hackbench's, these have no script.
    for (let index = 0; index < 50; index++) machine.spawn(`bare${index}`, fair(), '/', 200 * MS);
    if (!isReading) machine.readAhead.readIfDue = () => undefined;
    const turns = [];
    simulation.run([{ scheduled: (_, next) => turns.push(next?.id, next?.entity.vruntimeNs, machine.nowNs) }]);
    return { turns: turns.join(), events: machine.events, hasRead: machine.readAhead.checksum !== 0 };
  };
  expect(play(true)).toEqual({ ...play(false), hasRead: true });
});
