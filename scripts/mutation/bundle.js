import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse } from 'acorn';
import { build } from 'esbuild';

/** In a bundle, a file must still find the fixtures beside it. */
const keepOwnUrl = {
  name: 'keep-own-url',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
      loader: 'ts',
    })),
};

/** A folder stands for its tests that need nothing from outside. */
function testFilesOf(path) {
  if (path.endsWith('.ts')) return [path];
  return readdirSync(path).flatMap((name) => (/^[^.]+\.test\.ts$/.test(name) ? [`${path}/${name}`] : []));
}

/** The test files with all that they import, as one script. It exports a function that loads each file. */
export async function bundle(paths) {
  const loaders = paths.flatMap(testFilesOf).map((file) => `"${file}": () => require("./${file}")`);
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
  return withFuel(outputFiles[0].text);
}

/** Each round of each loop burns fuel, so that a hang is told by a count, the same on a busy machine as on an idle one. */
function withFuel(script) {
  const inserts = [];
  const visit = (node) => {
    if (/^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type)) {
      inserts.push([node.body.start, '{if(--$run.fuel<0)throw new Error("out of fuel");'], [node.body.end, '}']);
    }
    for (const child of Object.values(node)) if (typeof child === 'object' && child !== null) visit(child);
  };
  visit(parse(script, { ecmaVersion: 'latest' }));
  inserts.sort(([a], [b]) => a - b);
  const pieces = inserts.map(([at, text], index) => text + script.slice(at, inserts[index + 1]?.[0]));
  return script.slice(0, inserts[0]?.[0]) + pieces.join('');
}

const COUNTER = /stryCov_\w+\(("[^)]*)\)/g;
const SWITCH = /stryMutAct_\w+\("(\d+)"\)/g;

/** No mutant is on, and each marks `$run.reached` when its code runs. */
export function withCoverage(script) {
  const marks = (_, ids) => `(${ids.replace(/"(\d+)",?/g, '$$run.reached[$1]=')}1)`;
  return script.replace(COUNTER, marks).replace(SWITCH, 'false');
}

/** Keeps the switches of only some mutants, so that the rest of the model runs at its own speed. */
export function withSwitches(script, isKept) {
  return script.replace(COUNTER, '0').replace(SWITCH, (_, id) => (isKept(+id) ? `($run.mutant===${id})` : 'false'));
}
