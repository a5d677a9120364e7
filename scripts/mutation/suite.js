import { createRequire } from 'node:module';
import { format } from 'node:util';
import { compileFunction } from 'node:vm';
import { expect } from 'vitest';

const require = createRequire(import.meta.url);

// A kill needs no shrinking.
require('fast-check').configureGlobal({ endOnFailure: true });

export const NO_MUTANT = -1;
const FULL_TANK = 2 ** 30 - 1;

function withEach(declare) {
  const each = (rows) => (title, body) =>
    rows.forEach((row) => {
      const values = Array.isArray(row) ? row : [row];
      const filled = format(title, ...values.slice(0, title.split('%').length - 1));
      declare(
        filled.replace(/\$(\w+)/g, (_, key) => String(row[key])),
        () => body(...values),
      );
    });
  return Object.assign(declare, { each });
}

/** One evaluation of the bundle. It offers the tests `test`, `it`, `describe`, their `each`, and vitest's own `expect`. */
export class Suite {
  /** The bundle knows it as `$run`. */
  run = { mutant: NO_MUTANT, fuel: FULL_TANK, reached: new Uint8Array(2 ** 16) };
  #loaders;
  #bodies = new Map();
  #prefix = '';

  constructor(script) {
    const test = withEach((title, body) => {
      let id = this.#prefix + title;
      while (this.#bodies.has(id)) id += "'";
      this.#bodies.set(id, body);
    });
    const describe = withEach((title, body) => this.#within(title, body));
    const vitest = { test, it: test, describe, expect };
    const module = {};
    const evaluate = compileFunction(script, ['module', 'require', '$run']);
    evaluate(module, (name) => (name === 'vitest' ? vitest : require(name)), this.run);
    this.#loaders = module.exports;
  }

  /** Loads every file, and gives the ids of all tests. */
  collect() {
    for (const [file, load] of Object.entries(this.#loaders)) this.#within(file, load);
    return [...this.#bodies.keys()];
  }

  /** The mutants whose code has run since the last call, in the form that Stryker wants. */
  takeReached() {
    const { reached } = this.run;
    const counts = {};
    for (let mutant = reached.indexOf(1); mutant >= 0; mutant = reached.indexOf(1, mutant + 1)) counts[mutant] = 1;
    reached.fill(0);
    return counts;
  }

  /** Gives the fuel that it burnt, and what it threw if it failed. A file is loaded when its first test is wanted. */
  async attempt(id, mutant, fuel = FULL_TANK) {
    Object.assign(this.run, { mutant, fuel: Math.min(fuel, FULL_TANK) });
    const startFuel = this.run.fuel;
    let failure;
    try {
      const [file] = id.split(' > ');
      if (!this.#bodies.has(id)) this.#within(file, this.#loaders[file]);
      // A mutant that changes a test's title has changed what the test is about.
      if (!this.#bodies.has(id)) throw new Error('the test is no longer declared');
      await this.#bodies.get(id)();
    } catch (error) {
      failure = String(error);
    }
    return { failure, hung: this.run.fuel < 0, burnt: startFuel - this.run.fuel };
  }

  #within(title, body) {
    const outer = this.#prefix;
    this.#prefix += `${title} > `;
    try {
      body();
    } finally {
      this.#prefix = outer;
    }
  }
}
