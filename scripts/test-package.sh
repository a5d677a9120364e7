#!/usr/bin/env bash
# Installs the package as a user would, from its tarball and from a git URL, and uses it. The git URL gives the last commit.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

try_from() {
  echo "== installing from $1"
  cd "$(mktemp -d -p "$scratch")"
  npm init --yes >/dev/null
  npm install --no-audit --no-fund "$1"
  npx schedspec init
  npx schedspec check --workers 2 --json >check.json
  cat >use.mts <<'USE'
import { type CheckResult, InputError, run, type RunResult } from 'schedspec';
import checked from './check.json' with { type: 'json' };

const { ok, prove, audit } = checked as unknown as CheckResult;
if (!ok || audit.cutRates.length !== 32) throw new Error('check did not pass');
if (!prove?.obligations.some(({ method }) => method === 'z3')) throw new Error('the solver did not run');
const result: RunResult = await run({ tasks: { hog: { run: 1000 } }, global: { duration: 1 } });
if (result.tasks.hog?.cpuUs !== 1_000_000) throw new Error('the library gave a wrong result');
// @ts-expect-error The types must refuse this, as the library does.
if (!((await run('none.json', { cutRate: [] }).catch((error: unknown) => error)) instanceof InputError)) throw new Error('no InputError');
USE
  "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --resolveJsonModule --outDir out use.mts
  node out/use.mjs
  test -f node_modules/schedspec/schemas/config.schema.json
  test -f node_modules/schedspec/LICENSE
  npx schedspec run node_modules/schedspec/examples/sleeper-credit.json >/dev/null
}

tarball="$(cd "$root" && npm pack --silent --pack-destination "$scratch" | tail -n 1)"
try_from "$scratch/$tarball"
try_from "git+file://$root"
echo "Both installs work."
