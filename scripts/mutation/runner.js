/**
 * A test runner for Stryker that stays in one process. Stryker's own runner for vitest starts a worker and imports the
 * model again for each mutant, which takes longer than the tests. The same test files run under `npm test`.
 */
import { performance } from 'node:perf_hooks';
import { runInNewContext } from 'node:vm';
import { declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import { TestStatus } from '@stryker-mutator/api/test-runner';
import { bundle, load, withOnly } from './suite.js';

/** A test counts as hung once it has used this much CPU time, and ten times what it takes with no mutant. */
const LEAST_LIMIT_MS = 1_000;

const stryker = (globalThis.__stryker__ ??= {});

class Hang extends Error {}

function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The engine can only stop a run by the wall clock. One that was merely kept off the CPU starts again, with longer. */
function within(limitMs, action) {
  for (let timeout = Math.ceil(1.3 * limitMs); ; timeout *= 2) {
    const startMs = cpuMs();
    try {
      return runInNewContext('action()', { action }, { timeout });
    } catch (error) {
      if (error?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (cpuMs() - startMs >= limitMs) throw new Hang();
    }
  }
}

class ResidentRunner {
  static inject = ['options'];
  /** By test. */
  plainMs = new Map();

  constructor(options) {
    this.patterns = options.resident.files;
  }

  capabilities() {
    return { reloadEnvironment: true };
  }

  async init() {
    this.script = await bundle(this.patterns);
    for (const testsOf of load(withOnly(null, this.script)).values()) {
      for (const { id, body } of testsOf()) {
        const startMs = cpuMs();
        await body();
        this.plainMs.set(id, cpuMs() - startMs);
      }
    }
  }

  async dryRun() {
    const tests = [];
    for (const { id, name, body } of [...load(this.script).values()].flatMap((testsOf) => testsOf())) {
      const startMs = performance.now();
      stryker.currentTestId = id;
      await body();
      tests.push({ id, name, status: TestStatus.Success, timeSpentMs: performance.now() - startMs });
    }
    stryker.currentTestId = undefined;
    return { status: 'complete', tests, mutantCoverage: stryker.mutantCoverage };
  }

  /** Files run in the order of the patterns, so the quick ones should come first. */
  async mutantRun({ activeMutant, testFilter = [...this.plainMs.keys()], hitLimit }) {
    Object.assign(stryker, { activeMutant: activeMutant.id, hitLimit, hitCount: hitLimit === undefined ? undefined : 0 });
    const wanted = new Set(testFilter);
    let [running, nrOfTests] = [testFilter[0], 0];
    try {
      for (const [file, testsOf] of load(withOnly(activeMutant.id, this.script))) {
        if (!testFilter.some((id) => id.startsWith(`${file}#`))) continue;
        for (const { id, body } of testsOf().filter((test) => wanted.has(test.id))) {
          [running, nrOfTests] = [id, nrOfTests + 1];
          await within(Math.max(LEAST_LIMIT_MS, 10 * this.plainMs.get(id)), body);
        }
      }
      return { status: 'survived', nrOfTests };
    } catch (error) {
      if (error instanceof Hang || stryker.hitCount > hitLimit) return { status: 'timeout', reason: `in ${running}` };
      return { status: 'killed', killedBy: [running], failureMessage: String(error).slice(0, 300), nrOfTests };
    }
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'resident', ResidentRunner)];

export const strykerValidationSchema = {
  properties: { resident: { type: 'object', properties: { files: { type: 'array', items: { type: 'string' } } } } },
};
