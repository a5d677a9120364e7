import { describe, expect, test } from 'vitest';
import { KERNELS, patchKernel } from '../../models/kernels/index.ts';
import { Random } from '../../models/random.ts';
import { DEFAULT_PLATFORM } from '../../models/scenario.ts';
import { longestPeriodNs } from '../../properties/bounds/turn.ts';
import { exhaust } from '../../properties/explore/exhaust.ts';
import { scopesOf } from '../../properties/explore/scopes.ts';
import { Snapshots } from '../../properties/explore/snapshot.ts';
import { normalKey } from '../../properties/explore/state-key.ts';
import { World } from '../../properties/explore/world.ts';
import { prove } from '../../src/prove/prove.ts';
import { run } from '../../src/run/run.ts';
import { proveText } from '../../src/prove/text.ts';

const scopesOn = (kernel) => scopesOf({ ...DEFAULT_PLATFORM, kernel });

test.each([
  ['pick-tree-root', 'interleavings-mixed', 'leftmost-selection'],
  ['fair-class-first', 'interleavings-mixed', 'rt-precedence'],
  ['rt-lowest-first', 'interleavings-throttled', 'rt-precedence'],
  ['wake-forgets-own-vruntime', 'interleavings-fair', 'vruntime-monotonic'],
  ['idle-while-throttled', 'interleavings-throttled', 'work-conserving'],
])('the fault %s refutes %s by a path, and by a scenario that run replays', async (fault, only, property) => {
  const result = await prove({ fault, only: [only] });
  const [{ status, path, counterexample, replay }] = result.obligations;
  expect([result.ok, status, replay]).toEqual([false, 'refuted', `schedspec prove --fault ${fault} --only ${only}`]);
  expect((await run(counterexample)).violations).toContainEqual(expect.objectContaining({ property }));
  expect(proveText(result)).toContain(`path: ${path.join(', ')}`);
});

test('a search says whether it reached a fixed point, and is never called a proof', async () => {
  const result = await prove({ only: ['interleavings-throttled'] });
  const [obligation] = result.obligations;
  expect(obligation).toMatchObject({ method: 'exhaustive', status: 'proved', isFixedPoint: true });
  expect(proveText(result)).toMatch(/exhaustive +exhausted +\d/);
  const cutShort = { ...result, obligations: [{ ...obligation, isFixedPoint: false, depth: 8 }] };
  expect(proveText(cutShort)).toContain('exhausted to depth 8');
});

test('the longest wait of two equals is the longest on any path that a plain walk of all short ones finds', async () => {
  const { platform, ...scope } = scopesOn(KERNELS['2.6.35']).find(({ name }) => name === 'interleavings-fair');
  const pair = { ...scope, platform, tasks: scope.tasks.slice(0, 2) };
  const world = new World(pair);
  const snapshots = new Snapshots(world);
  const longest = (movesLeft, waitedSteps) => {
    const saved = snapshots.take();
    const after = (move) => {
      snapshots.restore(saved);
      const [victim] = world.tasks;
      const waits = victim.isRunnable && victim !== world.rq.current;
      world.apply(move);
      return longest(movesLeft - 1, waits ? waitedSteps + Number(move.kind === 'wait') : 0);
    };
    return Math.max(waitedSteps, ...(movesLeft === 0 ? [] : world.moves().map(after)));
  };
  const [{ waitUs, boundUs }] = (await exhaust(pair)).waits;
  expect(waitUs).toBe((longest(10, 0) * world.stepNs) / 1000);
  expect(waitUs).toBeLessThanOrEqual(boundUs);
});

describe.each(Object.keys(KERNELS))('on kernel %s', (name) => {
  const finite = scopesOn(KERNELS[name]).filter(({ isFinite }) => isFinite);

  // A fixed point means nothing unless merged states have the same futures.
  test.each(finite)('states of $name with one key go to one key, on random walks', (scope) => {
    const keyOf = normalKey(longestPeriodNs(scope.platform, scope.tasks.length));
    const [random, successors] = [new Random(1), new Map()];
    let repeats = 0;
    for (let walk = 0; walk < 6; walk++) {
      const world = new World(scope);
      for (let step = 0; step < 600; step++) {
        const move = random.pick(world.moves());
        const edge = keyOf(world) + move.kind + move.task;
        world.apply(move);
        const key = keyOf(world);
        repeats += Number(successors.has(edge));
        if ((successors.get(edge) ?? key) !== key) throw new Error(`walk ${walk}, step ${step}`);
        successors.set(edge, key);
      }
    }
    expect(repeats).toBeGreaterThan(500);
  });
});

test('a rule that keeps state in a field of its own gets no verdict', async () => {
  const base = KERNELS['2.6.35'];
  const pickNextEntity = (queue) => ((queue.picks = 1), queue.timeline.root);
  const [scope] = scopesOn(patchKernel(base, 'counting', { pickNextEntity }));
  expect(await exhaust(scope)).toMatchObject({ status: 'unknown', message: expect.stringContaining('"carry"') });
});

test.each([
  [{ only: ['interleaving-fair'] }, /--only: .*Did you mean "interleavings-fair"/],
  [{ only: [] }, /--only: must name an obligation/],
  [{ fault: 'none' }, /--fault: "none" is not known/],
  [{ timeout: '5' }, /--timeout: must be a time with its unit/],
])('prove refuses %j', async (options, message) => {
  await expect(prove(options)).rejects.toThrow(message);
});
