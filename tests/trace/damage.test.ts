import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../models/input-error.ts';
import { conform } from '../../src/conform/conform.ts';
import { conformText } from '../../src/conform/text.ts';
import { hardwareSchema } from '../../src/scenario/hardware-file.ts';
import { parseScenario } from '../../src/scenario/read-scenario.ts';
import { calibrate } from '../../src/trace/calibrate/calibrate.ts';
import { importTrace } from '../../src/trace/import/import.ts';
import { inspectText } from '../../src/trace/inspect-text.ts';
import { inspect } from '../../src/trace/inspect.ts';
import { recorded, recordedText, scratchFile } from './fixtures.ts';

const RUNS = 40;
const CASES = [
  '2.6.35/hackbench-alarm-cut1',
  '6.1/hackbench-alarm-cut16',
  '2.6.35/inversion-inherited-cut1',
  '6.1/inversion-inherited-cut1',
  '6.1/android-background-cut1',
  '2.6.35/rate-monotonic-cut1',
].map((name) => ({ name, lines: recordedText(name).split('\n').slice(0, 150) }));

type Edit = (lines: string[]) => string[];

const place = fc.nat(149);
const number = fc.constantFrom('0', '1', '-1', '3', '99', '140', '999', '4294967296', '9'.repeat(15), '9'.repeat(400));
const inLine = (index: number, change: (line: string) => string): Edit => {
  return (lines) => lines.map((line, other) => (other === index ? change(line) : line));
};
const withNumber = (line: string, which: number, value: string): string => {
  let seen = 0;
  return line.replace(/\d+/g, (digits) => (seen++ === which ? value : digits));
};

const edit: fc.Arbitrary<Edit> = fc.oneof(
  fc.tuple(place, fc.nat(20)).map(
    ([from, count]) =>
      (lines: string[]) =>
        lines.toSpliced(from, count),
  ),
  fc.tuple(place, place).map(
    ([from, to]) =>
      (lines: string[]) =>
        lines.toSpliced(to, 0, lines[from] ?? ''),
  ),
  fc.tuple(place, fc.nat(9), number).map(([at, which, value]) => inLine(at, (line) => withNumber(line, which, value))),
  fc
    .tuple(place, fc.nat(150), fc.nat(150), fc.string({ unit: 'binary', maxLength: 4 }))
    .map(([at, from, to, text]) => inLine(at, (line) => line.slice(0, from) + text + line.slice(Math.max(from, to)))),
  fc
    .tuple(place, fc.constantFrom('R', 'R+', 'S', 'X'))
    .map(([at, state]) => inLine(at, (line) => line.replace(/state=\S+/, `state=${state}`))),
);

const damaged = fc
  .tuple(fc.constantFrom(...CASES), fc.array(edit, { minLength: 1, maxLength: 12 }))
  .map(([{ name, lines }, edits]) => ({ name, text: edits.reduce((text, apply) => apply(text), lines).join('\n') }));

const READERS: Record<string, (file: string, name: string) => Promise<unknown>> = {
  inspect: async (file) => inspectText(await inspect(file), 100),
  import: async (file) => {
    const json = JSON.stringify((await importTrace(file)).scenario);
    return parseScenario(json, 'imported.json') && json;
  },
  calibrate: async (file) => JSON.stringify(hardwareSchema.parse((await calibrate(file)).profile)),
  conform: async (file, name) => conformText(await conform(recorded(name, 'json'), file)),
  'conform --start': async (file, name) =>
    conformText(await conform(recorded(name, 'json'), file, { start: recorded(name, 'start.json') })),
};

it.each(Object.entries(READERS))('%s gives a damaged trace a result, or an error that names it', async (_, read) => {
  let results = 0;
  const property = fc.asyncProperty(damaged, async ({ name, text }) => {
    const file = scratchFile(text);
    try {
      expect(await read(file, name)).not.toMatch(/NaN|Infinity|undefined/);
      results++;
    } catch (error) {
      if (!(error instanceof InputError && error.message.startsWith(file))) throw error;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: RUNS });
  expect(results).toBeGreaterThan(RUNS / 2);
});
