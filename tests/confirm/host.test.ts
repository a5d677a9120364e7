import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { buildRequirements, droppedSettings } from '../../src/confirm/build-kernel.ts';
import { cached, cacheEntry } from '../../src/confirm/cache.ts';
import { cacheDirectory } from '../../src/confirm/paths.ts';
import { requireAll } from '../../src/confirm/requirements.ts';
import { runProgram } from '../../src/confirm/subprocess.ts';

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'schedspec-test-'));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

async function product(workshop: string): Promise<string> {
  writeFileSync(join(workshop, 'product'), 'whole');
  return join(workshop, 'product');
}

describe('the cache', () => {
  it('makes an entry once', async () => {
    const make = vi.fn(product);
    const entry = cacheEntry(folder, 'image', ['recipe']);
    await cached(entry, make);
    expect(readFileSync(await cached(entry, make), 'utf8')).toBe('whole');
    expect(make).toHaveBeenCalledTimes(1);
    expect(readdirSync(folder)).toHaveLength(1);
  });

  it('names an entry after its recipe', () => {
    expect(cacheEntry(folder, 'image', ['a'])).not.toBe(cacheEntry(folder, 'image', ['b']));
  });

  it('keeps nothing of a build that fails', async () => {
    const failing = async (workshop: string): Promise<string> => {
      await product(workshop);
      throw new Error('no space');
    };
    await expect(cached(join(folder, 'image'), failing)).rejects.toThrow('no space');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('has no entry after a build is killed, and the next build clears what that left', async () => {
    const entry = join(folder, 'image');
    const script = `import('./src/confirm/cache.ts').then(({ cached }) => cached(process.argv[1], async (workshop) => {
      require('node:fs').writeFileSync(workshop + '/product', 'half');
      process.kill(process.pid, 'SIGKILL');
    }))`;
    const [, signal] = await once(spawn(process.execPath, ['--import', 'tsx', '-e', script, entry]), 'exit');
    expect(signal).toBe('SIGKILL');
    expect(readdirSync(folder)).toEqual([expect.stringMatching(/^unfinished-/)]);
    expect(readFileSync(await cached(entry, product), 'utf8')).toBe('whole');
    expect(readdirSync(folder)).toEqual(['image']);
  });

  it('leaves alone a build that is still going on', async () => {
    await cached(join(folder, 'slow'), async (workshop) => {
      await cached(join(folder, 'quick'), product);
      return product(workshop);
    });
    expect(readdirSync(folder).sort()).toEqual(['quick', 'slow']);
  });

  it('names a folder that cannot be made', async () => {
    writeFileSync(join(folder, 'file'), '');
    await expect(cached(join(folder, 'file/cache/image'), product)).rejects.toThrow(/file\/cache: cannot write it/);
  });

  it.each([
    ['/flag', { SCHEDSPEC_CACHE_DIR: '/own' }, '/flag'],
    [undefined, { SCHEDSPEC_CACHE_DIR: '/own', XDG_CACHE_HOME: '/xdg' }, '/own'],
    [undefined, { XDG_CACHE_HOME: '/xdg' }, '/xdg/schedspec'],
    [undefined, { XDG_CACHE_HOME: 'relative' }, join(homedir(), '.cache/schedspec')],
  ])('given %s and %o lies in %s', (chosen, environment, expected) => {
    expect(cacheDirectory(chosen, environment)).toBe(expected);
  });
});

describe('what the machine must have', () => {
  it('is named all at once, with one apt-get line', () => {
    writeFileSync(join(folder, 'present'), '', { mode: 0o755 });
    writeFileSync(join(folder, 'not-executable'), '', { mode: 0o644 });
    mkdirSync(join(folder, 'a-folder'));
    vi.stubEnv('PATH', folder);
    const needs = [
      ['present', 'p0'],
      ['not-executable', 'p1'],
      ['a-folder', 'p1'],
      [join(folder, 'source.tar'), 'p2'],
    ] as const;
    expect(() => requireAll(needs)).toThrow(/needs not-executable, a-folder, \S+source.tar,[^]*apt-get install p1 p2$/);
  });

  it('includes the source and the tools while the cache has no kernel', () => {
    const needs = buildRequirements({ cache: folder, source: '/source.tar.xz', onProgress: () => undefined });
    expect(needs).toContainEqual(['/source.tar.xz', 'linux-source-6.1']);
    expect(needs).toContainEqual(['flex', 'flex']);
  });
});

it('notices a setting that Kconfig dropped or turned on', () => {
  const wanted = '# Prose\nCONFIG_A=y\nCONFIG_B=y\n# CONFIG_C is not set\n# CONFIG_D is not set\n';
  expect(droppedSettings(wanted, 'CONFIG_A=y\nCONFIG_C=y\n')).toEqual(['CONFIG_B=y', '# CONFIG_C is not set']);
});

describe('a subprocess', () => {
  it('gets its arguments with no shell between', async () => {
    const word = '$(touch made); `touch made` > made';
    const result = await runProgram(process.execPath, ['-p', 'process.argv[1]', word], { cwd: folder });
    expect(result).toEqual({ ending: 'succeeded', output: word });
    expect(existsSync(join(folder, 'made'))).toBe(false);
  });

  it('is ended at its time limit', async () => {
    const { ending } = await runProgram(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { timeLimitMs: 100 });
    expect(ending).toBe('timed-out');
  });

  it('fails if there is no such program', async () => {
    expect(await runProgram(join(folder, 'absent'), [])).toMatchObject({ ending: 'failed' });
  });
});
