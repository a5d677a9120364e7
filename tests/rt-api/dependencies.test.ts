import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type DependenciesResult, findDependencies } from '../../src/dependencies/dependencies.ts';
import { dependenciesText } from '../../src/dependencies/text.ts';
import { run } from '../../src/run/run.ts';
import { RECORDINGS, ROOT, tempFile } from '../helpers.ts';

const example = (name: string): string => join(ROOT, `examples/rt-api/${name}.json`);
const direct = ({ dependencies }: DependenciesResult, wanted = 'waits'): string[] =>
  dependencies
    .filter(({ relation, via }) => relation === wanted && via === null)
    .map(({ client, service }) => `${client} > ${service}`)
    .sort();

const CHAIN = ['codec > decoder', 'decoder > codec', 'decoder > track', 'mixer > clock', 'track > mixer'];

describe('dependencies', () => {
  it('finds an audio chain unaided, and leaves out a thread that only shares the CPU', async () => {
    const result = await findDependencies(example('audio-chain'));
    expect(direct(result)).toEqual(CHAIN);
    expect(JSON.stringify(result)).not.toContain('indexer');
    const { dependencies } = await findDependencies(example('audio-chain'), { app: 'mixer' });
    expect(new Set(dependencies.map(({ service }) => service))).toEqual(
      new Set(['clock', 'track', 'decoder', 'codec']),
    );
  });

  it('finds the same chain in a trace of the run', async () => {
    const trace = tempFile('chain.trace', '');
    await run(example('audio-chain'), { trace, check: false });
    expect(direct(await findDependencies(trace))).toEqual(CHAIN);
  });

  it("does not tie a server's clients to each other", async () => {
    const client = (name: string, delay: number) => ({ delay, sem_post: 'ask', sem_wait: name, sleep: 20_000 });
    const server = { sem_wait: 'ask', run: 100, sem_post: 'a', sem_wait1: 'ask', run1: 100, sem_post1: 'b' };
    const tasks = { server, a: client('a', 1000), b: client('b', 11_000) };
    const result = await findDependencies({ tasks }, { app: 'a', duration: '1s' });
    expect(result.dependencies).toMatchObject([{ service: 'server', relation: 'waits', longestUs: 100 }]);
  });

  it("finds a lock's holder in a scenario, and in the real kernel's trace of it", async () => {
    const recorded = join(RECORDINGS, '2.6.35/inversion-inherited-cut1');
    expect(direct(await findDependencies(`${recorded}.json`), 'lock')).toEqual(['high > low']);
    // 2.6.35 has no event for inheritance, so there the lock shows as a plain wait.
    expect(direct(await findDependencies(`${recorded}.trace.gz`))).toContain('high > low');
    const later = join(RECORDINGS, '6.1/inversion-inherited-cut1.trace.gz');
    expect(direct(await findDependencies(later), 'lock')).toEqual(['high > low']);
  });

  it('holds what it finds against what an app declares', async () => {
    const options = { app: 'mixer', declared: ['clock', 'track', 'decoder'] };
    const result = await findDependencies(example('audio-chain'), options);
    expect(result.findings).toEqual(['"mixer" depends on "codec", which is not declared']);
    expect(dependenciesText(result)).toMatch(/mixer +hands work to +codec[^]*FOUND {2}"mixer"/);
  });

  it.each([
    ['music', []],
    ['music-undeclared', [/"player" is real-time, and waited up to \d{3} ms for "mediaserver", which it has not declared/]],
    ['system-thread', [/"game" is real-time, and waited up to \d{2,3}.* ms for "compositor", a system thread/]],
  ])('warns of the inversions in %s, as a run does', async (name, patterns) => {
    const { findings } = await findDependencies(example(name), { duration: '1s' });
    expect(findings).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
    expect((await run(example(name), { duration: '1s', check: false })).warnings).toEqual(findings);
  }); // prettier-ignore

  it.each([
    [false, 1],
    [true, 0],
  ])("needs a lock's holder declared unless it inherits (%s)", async (pi_enabled, count) => {
    const tasks = {
      holder: { lock: 'm', run: 5000, unlock: 'm', sleep: 100 },
      app: { rtapi: { call: 'request', priority: 10 }, sleep: 7000, lock: 'm', unlock: 'm' },
    };
    const schedspec = { rtApi: { apps: { app: { approval: 'manifest' } } } };
    const { findings } = await findDependencies({ schedspec, tasks, global: { duration: 1, pi_enabled } });
    expect(findings).toHaveLength(count);
  });

  it.each([
    [example('audio-chain'), { app: 'mixr' }, /no thread "mixr".*"mixer"/],
    [example('audio-chain'), { declared: ['track'] }, /say whose they are with --app/],
    [join(RECORDINGS, '2.6.35/two-hogs-cut1.trace.gz'), { cutRate: 4 }, /--cut-rate: it is for a scenario/],
  ])('rejects bad options: %#', async (file, options, words) => {
    await expect(findDependencies(file, options)).rejects.toThrow(words);
  });
});
