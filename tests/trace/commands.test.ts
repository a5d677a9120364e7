import { readFileSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { recordedText, scratchFile } from './fixtures.ts';

it.each(['import', 'calibrate'])('%s does not write over its own trace', async (command) => {
  const text = recordedText('6.1/inversion-cut1');
  const trace = scratchFile(text);
  symlinkSync(trace, `${trace}.link`);
  const parsing = createProgram().parseAsync([command, trace, '--out', `${trace}.link`], { from: 'user' });
  await expect(parsing).rejects.toThrow(/would replace this input/);
  expect(readFileSync(trace, 'utf8')).toBe(text);
});
