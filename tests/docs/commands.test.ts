import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { BIN } from '../cli/cli.ts';
import { ROOT, tempFolder } from '../helpers.ts';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

/** The lines of its `sh` blocks that call schedspec. One that ends in "# exit N" must give that code. */
function commandsOf(page) {
  const blocks = [...textOf(page).matchAll(/^```sh\n([^]*?)^```/gm)].map(([, block]) => block.replaceAll('\\\n', ''));
  return blocks.flatMap((block) => block.split('\n')).filter((line) => /^(npx )?schedspec /.test(line));
}

function readersFolder() {
  const folder = tempFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const part of ['examples', 'tests/fixtures']) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/schedspec'));
  return folder;
}

function runLine(line, cwd) {
  const script = `schedspec() { "$NODE" "$BIN" "$@"; }; ${line.replace(/^npx /, '')}`;
  const env = { ...process.env, NODE: process.execPath, BIN };
  return new Promise((resolve) =>
    execFile('bash', ['-c', script], { cwd, env, maxBuffer: 2 ** 28 }, (error, _, stderr) =>
      resolve({ code: error ? error.code : 0, stderr }),
    ),
  );
}

test.each(PAGES.filter((page) => commandsOf(page).length > 0))('the commands in %s run', async (page) => {
  const folder = readersFolder();
  for (const line of commandsOf(page)) {
    const { code, stderr } = await runLine(line, folder);
    expect(code, `${line}\n${stderr}`).toBe(Number(/# exit (\d+)/.exec(line)?.[1] ?? 0));
  }
});

describe.each(PAGES)('%s', (page) => {
  test('links only to files that exist', () => {
    const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });
});

test('the docs name every command and flag', () => {
  const all = PAGES.map(textOf).join('\n');
  const names = createProgram().commands.flatMap((command) => [
    `\`${command.name()}`,
    ...command.options.map(({ long }) => long),
  ]);
  expect(names.filter((name) => !all.includes(name))).toEqual([]);
});
