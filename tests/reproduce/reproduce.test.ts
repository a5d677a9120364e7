import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { reproduce } from '../../src/reproduce/reproduce.ts';
import { reproduceText } from '../../src/reproduce/text.ts';
import { readJson, ROOT, tempFile, tempFolder } from '../helpers.ts';

const BRIEF = { quick: true, duration: '100ms', seed: 7, seeds: 1 };

describe('reproduce', () => {
  it('writes its page and data, with progress, and the same again for the same seed on two threads', async () => {
    const [out, again] = [tempFolder(), tempFolder()];
    const progress: number[] = [];
    const result = await reproduce({ ...BRIEF, out }, (done, total) => progress.push(done / total));
    expect([progress.length, progress.at(-1)]).toEqual([result.runs.length, 1]);
    expect(result.runs.every(({ seed }) => seed === 7)).toBe(true);
    expect(result.warnings).toEqual([expect.stringContaining('hackbench finished no round')]);
    expect(reproduceText(result, 'index.html')).toMatch(/DISAGREES +nice-step\n +paper .*\n +model .*\n +kernel /);

    const text = (folder: string, file: string): string => readFileSync(join(folder, file), 'utf8');
    const rows = ['alarm.csv', 'music.csv'].flatMap((file) => text(out, file).trim().split('\n').slice(1));
    expect(rows).toHaveLength(result.runs.length);
    expect(rows.filter((row) => !/^(alarm|music),[a-z][\w-]*(,\d*)+$/.test(row))).toEqual([]);
    expect(readJson(join(out, 'claims.json')).claims).toEqual(result.claims);
    for (const { id } of result.claims) expect(text(out, 'index.html')).toContain(`<code>${id}</code>`);
    expect(text(out, 'index.html')).not.toMatch(/NaN|undefined|Infinity/);

    const flags = ['--quick', '--duration=100ms', '--seed=7', '--seeds=1', '--workers=2', '--json', `--out=${again}`];
    const command = spawnSync(process.execPath, [join(ROOT, 'dist/src/bin.js'), 'reproduce', ...flags], {
      encoding: 'utf8',
    });
    expect(command.stderr).toContain('reproducing: 59 of 59 runs');
    expect([command.status, JSON.parse(command.stdout)]).toEqual([0, result]);
    for (const file of readdirSync(out)) expect(text(again, file), file).toBe(text(out, file));
  });

  it.each([
    [{ seeds: 0 }, '--seeds'],
    [{ cutRate: 0 }, '--cut-rate'],
    [{ duration: '5' }, '--duration'],
    [{ out: join(tempFile('file', ''), 'folder') }, 'cannot write it'],
  ])('rejects bad options before it starts: %#', async (options, words) => {
    await expect(reproduce({ ...BRIEF, ...options })).rejects.toThrow(words);
  });
});
