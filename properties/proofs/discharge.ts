import { Random } from '../../models/random.ts';
import type { Platform } from '../../models/scenario.ts';
import type { Lemma } from './lemma.ts';
import type { Obligation } from './obligation.ts';
import { type PlainRun, randomValues, runPlainly, translate, type Translation, valuesFrom } from './runs.ts';
import type { Solve } from './solver.ts';
import { evaluator } from './symbolic/evaluate.ts';

type Verdict = Pick<Obligation, 'status' | 'message' | 'example' | 'values' | 'counterexample'>;

const SAMPLES = 100;
const unknown = (message: string): Verdict => ({ status: 'unknown', message });
const TIMED_OUT = unknown('the solver gave no answer in time');
const MISTRANSLATED = unknown('the running code and its formula disagree');

/** Proved means: no input fails, none falls into a gap of the translation, and one meets the assumptions. */
export async function discharge(lemma: Lemma, platform: Platform, solve: Solve): Promise<Obligation> {
  const { name, statement, scope } = lemma;
  return { name, method: 'z3', ...(await new Attempt(lemma, platform, solve).verdict()), statement, scope };
}

class Attempt {
  private readonly translation: Translation;

  constructor(
    private readonly lemma: Lemma,
    private readonly platform: Platform,
    private readonly solve: Solve,
  ) {
    this.translation = translate(lemma, platform);
  }

  async verdict(): Promise<Verdict> {
    const { lemma, platform } = this;
    const random = randomValues(new Random(1));
    const samples = Array.from({ length: SAMPLES }, () => runPlainly(lemma, platform, random));
    const failure = samples.find(({ outcome }) => outcome === 'fails');
    // Wrong code can make a formula far harder than right code does, so a failure in hand is not looked for again.
    if (failure !== undefined) return this.refutation(failure);
    const objection = await this.objection();
    if (objection !== undefined) return objection;
    const example = samples.find(({ outcome }) => outcome === 'holds') ?? (await this.solveForExample());
    if (!('outcome' in example)) return example;
    if (![example, ...samples].every((run) => this.agrees(run))) return MISTRANSLATED;
    const difference = lemma.differsFromCode?.(platform);
    return difference === undefined ? { status: 'proved', example: example.values } : unknown(difference);
  }

  /** A refutation counts only once the running code has failed on its values. */
  private async objection(): Promise<Verdict | undefined> {
    const { terms, when, gaps } = this.translation;
    const inGaps = [...new Set(gaps.map(({ reason }) => reason))].map((reason) => ({
      goal: terms.or(gaps.filter((gap) => gap.reason === reason).map((gap) => gap.when)),
      verdict: unknown(`the code has no exact formula: ${reason}`),
    }));
    let doubt: Verdict | undefined;
    for (const { goal, verdict } of [...inGaps, { goal: when.fails, verdict: MISTRANSLATED }]) {
      const answer = await this.solve(goal);
      if (answer.kind === 'unknown') doubt ??= TIMED_OUT;
      if (answer.kind !== 'possible') continue;
      const run = runPlainly(this.lemma, this.platform, valuesFrom(answer.values));
      if (run.outcome === 'fails') return this.refutation(run);
      doubt ??= verdict;
    }
    return doubt;
  }

  private async solveForExample(): Promise<PlainRun | Verdict> {
    const answer = await this.solve(this.translation.when.holds);
    if (answer.kind !== 'possible')
      return answer.kind === 'unknown' ? TIMED_OUT : unknown('its assumptions cannot be met');
    const run = runPlainly(this.lemma, this.platform, valuesFrom(answer.values));
    return run.outcome === 'holds' ? run : MISTRANSLATED;
  }

  private agrees({ inputs, outcome }: PlainRun): boolean {
    return evaluator(inputs)(this.translation.when[outcome]) === 1n;
  }

  private refutation({ state, values, error }: PlainRun): Verdict {
    const counterexample = this.lemma.scenarioOf?.(state, this.platform);
    const message = error ?? 'it is false on these values';
    return { status: 'refuted', message, values, ...(counterexample && { counterexample }) };
  }
}
