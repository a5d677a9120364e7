import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/run/run.ts';
import { importTrace } from '../../src/trace/import/import.ts';
import { inspect } from '../../src/trace/inspect.ts';
import { ROOT } from '../helpers.ts';

describe.each([
  ['lisa-trace-cmd.txt', 1856, 1068, 6],
  ['trappy-surfaceflinger.html', 715, 421, 8],
])('%s', (name, switches, wakeups, cpus) => {
  const file = join(ROOT, '../shared/public-files/traces', name);

  it('gives the listed counts', async () => {
    expect(await inspect(file)).toMatchObject({ switches, wakeups, cpus, damaged: { count: 0 }, warnings: [] });
  });

  it('imports, CPU by CPU, to scenarios that do all the work of the trace', async () => {
    const tracedUs = Object.values((await inspect(file)).tasks).reduce((sum, { cpuUs }) => sum + cpuUs, 0);
    let playedUs = 0;
    for (let cpu = 0; cpu < cpus; cpu++) {
      const { tasks, violations } = await run((await importTrace(file, { cpu })).scenario);
      expect(violations).toEqual([]);
      playedUs += Object.values(tasks).reduce((sum, { cpuUs }) => sum + cpuUs, 0);
    }
    expect(playedUs / tracedUs).toBeCloseTo(1, 2);
  });
});
