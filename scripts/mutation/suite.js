import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';
import { readFile } from 'node:fs/promises';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import { glob } from 'tinyglobby';
import { expect } from 'vitest';

const require = createRequire(import.meta.url);

/** In a bundle, a file must still find the fixtures beside it. */
const keepOwnUrl = {
  name: 'keep-own-url',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
      loader: 'ts',
    })),
};

/** Each test file with all that it imports, as one script. */
export async function bundle(patterns) {
  const files = (await Promise.all(patterns.map(async (pattern) => (await glob(pattern)).sort()))).flat();
  const loaders = [...new Set(files)].map((file) => `${JSON.stringify(file)}: () => require(${JSON.stringify(`./${file}`)})`);
  const { outputFiles } = await build({
    stdin: { contents: `module.exports = { ${loaders.join(', ')} };`, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    packages: 'external',
    minifyWhitespace: true,
    banner: { js: '"use strict";' },
    plugins: [keepOwnUrl],
  });
  return outputFiles[0].text;
}

/** Takes out Stryker's counters, and the switches of all other mutants, so that the model runs at its own speed. */
export function withOnly(mutantId, script) {
  return script
    .replace(/stryCov_\w+\("[^)]*\)/g, '0')
    .replace(/stryMutAct_\w+\("(\d+)"\)/g, (call, id) => (id === mutantId ? call : 'false'));
}

function withEach(declare) {
  const each = (rows) => (title, body) =>
    rows.forEach((row) => {
      const values = Array.isArray(row) ? row : [row];
      declare(format(title, ...values.slice(0, title.split('%').length - 1)), () => body(...values));
    });
  return Object.assign(declare, { each });
}

/** Evaluates the script afresh. By file, it gives a function that loads the file and returns its tests. */
export function load(script) {
  let [tests, prefix] = [[], ''];
  const test = withEach((title, body) => tests.push({ name: prefix + title, body }));
  const describe = withEach((title, body) => {
    const outer = prefix;
    prefix += `${title} > `;
    body();
    prefix = outer;
  });
  const module = {};
  const vitest = { test, it: test, describe, expect };
  compileFunction(script, ['module', 'require'])(module, (name) => (name === 'vitest' ? vitest : require(name)));
  const collect = (file, loadFile) => () => {
    tests = [];
    loadFile();
    return tests.map((found, index) => ({ ...found, id: `${file}#${index}` }));
  };
  return new Map(Object.entries(module.exports).map(([file, loadFile]) => [file, collect(file, loadFile)]));
}
