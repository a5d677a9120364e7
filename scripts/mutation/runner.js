/**
 * A test runner for Stryker that stays in one process. Stryker's own runner for vitest starts a worker and imports the
 * model again for each mutant, which takes far longer than the tests. The same test files run under `npm test`.
 */
import { bundle, withCoverage, withSwitches } from './bundle.js';
import { NO_MUTANT, Suite } from './suite.js';

/** Stryker's `TestStatus.Success`. */
const PASSED = 0;

/** Neighbouring mutants share one evaluation of the bundle, and so its compiled code. */
const MUTANTS_PER_SUITE = 400;

/** A test has hung once its loops have gone round this much more than with no mutant. */
const fuelFor = ({ burnt }) => 20 * burnt + 1_000_000;

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

class ResidentRunner {
  static inject = ['options'];
  /** By id: what a test burns, takes and reaches with no mutant, and how many recent mutants it killed. */
  tests = new Map();
  shared = null;

  constructor(options) {
    this.paths = options.resident.tests;
  }

  capabilities() {
    return { reloadEnvironment: true };
  }

  /** Runs every test with no mutant, to learn what it costs and which mutants it reaches. */
  async init() {
    this.script = await bundle(this.paths);
    const suite = new Suite(withCoverage(this.script));
    const ids = suite.collect();
    this.reachedOnLoading = suite.takeReached();
    for (const id of ids) {
      const startMs = cpuMs();
      const { failure, burnt } = await suite.attempt(id, NO_MUTANT);
      if (failure !== undefined) throw new Error(`"${id}" fails with no mutant: ${failure}`);
      this.tests.set(id, { burnt, costMs: cpuMs() - startMs, reached: suite.takeReached(), credit: 0 });
    }
  }

  async dryRun() {
    const all = [...this.tests];
    const tests = all.map(([id, { costMs }]) => ({ id, name: id, status: PASSED, timeSpentMs: costMs }));
    const perTest = Object.fromEntries(all.map(([id, { reached }]) => [id, reached]));
    return { status: 'complete', tests, mutantCoverage: { static: this.reachedOnLoading, perTest } };
  }

  async mutantRun({ activeMutant }) {
    const mutant = Number(activeMutant.id);
    const ids = this.likeliestFirst([...this.tests.keys()]);
    const reaching = ids.filter((id) => mutant in this.tests.get(id).reached);
    let verdict = (await this.onShared(mutant, reaching)) ?? (await this.afresh(mutant, reaching));
    if (verdict.id === undefined && mutant in this.reachedOnLoading) verdict = await this.afresh(mutant, ids);
    for (const test of this.tests.values()) test.credit *= 0.95;
    if (verdict.id === undefined) return { status: 'survived', nrOfTests: verdict.nrOfTests };
    this.tests.get(verdict.id).credit++;
    if (verdict.hung) return { status: 'timeout', reason: `in ${verdict.id}` };
    const { id, failure, nrOfTests } = verdict;
    return { status: 'killed', killedBy: [id], failureMessage: failure.slice(0, 300), nrOfTests };
  }

  /** The order changes only how soon a kill is found. */
  likeliestFirst(ids) {
    const price = (id) => (this.tests.get(id).costMs + 0.5) / (this.tests.get(id).credit + 0.03);
    return ids.toSorted((a, b) => price(a) - price(b));
  }

  /** An earlier mutant may have damaged the suite, so a kill counts only if the same test then passes without the mutant. */
  async onShared(mutant, ids) {
    const block = Math.floor(mutant / MUTANTS_PER_SUITE);
    if (this.shared?.block !== block) {
      const suite = new Suite(withSwitches(this.script, (id) => Math.floor(id / MUTANTS_PER_SUITE) === block));
      suite.collect();
      this.shared = { block, suite };
    }
    const verdict = await this.firstFailure(this.shared.suite, mutant, ids);
    if (verdict.id === undefined) return verdict;
    const control = await this.firstFailure(this.shared.suite, NO_MUTANT, [verdict.id]);
    if (control.id === undefined) return verdict;
    this.shared = null;
    return undefined;
  }

  /** With the mutant on while the modules load, too. */
  afresh(mutant, ids) {
    return this.firstFailure(new Suite(withSwitches(this.script, (id) => id === mutant)), mutant, ids);
  }

  async firstFailure(suite, mutant, ids) {
    for (const id of ids) {
      const { failure, hung } = await suite.attempt(id, mutant, fuelFor(this.tests.get(id)));
      if (failure !== undefined) return { id, failure, hung, nrOfTests: ids.indexOf(id) + 1 };
    }
    return { nrOfTests: ids.length };
  }
}

export const strykerPlugins = [{ kind: 'TestRunner', name: 'resident', injectableClass: ResidentRunner }];

export const strykerValidationSchema = {
  properties: { resident: { type: 'object', properties: { tests: { type: 'array', items: { type: 'string' } } } } },
};
