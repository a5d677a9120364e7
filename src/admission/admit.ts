import { InputError } from '../../models/input-error.ts';
import type { Claim, Refusal } from '../../models/rt-api/calls.ts';
import { rehearse } from '../../models/rt-api/rehearsal.ts';
import { US } from '../../models/time.ts';
import { objectOf } from '../json/values.ts';
import { parseOptions } from '../options/parse-options.ts';
import { type PlatformOptions, platformShape, resolvePlatform } from '../options/platform-options.ts';
import { loadScenario, type ScenarioSource } from '../scenario/load.ts';
import { blindSpots, missesInRun } from './blind-spots.ts';

export interface AppAdmission {
  readonly name: string;
  readonly priority: number;
  readonly status: 'ok' | Refusal;
  readonly reason?: string;
  /** Null for an app that declares no period and cost. */
  readonly deadlineUs: number | null;
  /** The bound on a job's response time, beside all that were admitted. Null where there is no guarantee. */
  readonly responseUs: number | null;
}

export interface AdmissionResult {
  /** `undecided` if every request fits, but the scenario has a blind spot. */
  readonly verdict: 'admitted' | 'refused' | 'undecided';
  readonly apps: readonly AppAdmission[];
  /** What the scenario does that the analysis does not count. */
  readonly blindSpots: readonly string[];
  readonly warnings: readonly string[];
}

const ceilUs = (timeNs: number | null | undefined): number | null =>
  typeof timeNs === 'number' ? Math.ceil(timeNs / US) : null;

/** Says by response-time analysis whether each app of a scenario fits beside those before it. */
export async function admit(source: ScenarioSource, options: PlatformOptions = {}): Promise<AdmissionResult> {
  const { scenario, warnings } = loadScenario(
    source,
    await resolvePlatform(parseOptions(objectOf(platformShape), options)),
  );
  const { requests, guarantees } = rehearse(scenario);
  if (!requests.some(({ operation }) => (operation as Claim).budget)) {
    const reason = 'there is nothing to admit: no task has an "rtapi" request with a "period" and a "cost"';
    throw new InputError(reason, typeof source === 'string' ? { file: source } : undefined);
  }
  const apps = requests.map(({ caller: { name }, operation, status, reason }) => {
    const { priority, budget } = operation as Claim;
    const responseNs = guarantees.find(({ app }) => app.name === name)?.responseNs;
    return { name, priority, status, reason, deadlineUs: ceilUs(budget?.deadlineNs), responseUs: ceilUs(responseNs) };
  });
  const unseen = blindSpots(scenario);
  const fits = apps.every(({ status }) => status === 'ok');
  if (fits && unseen.length === 0) unseen.push(...missesInRun(scenario));
  return {
    verdict: !fits ? 'refused' : unseen.length > 0 ? 'undecided' : 'admitted',
    apps,
    blindSpots: unseen,
    warnings,
  };
}
