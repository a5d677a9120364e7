import { formatUs } from '../../models/time.ts';
import { block, BOUND_BROKEN, describeWait, formatBeside, formatWait, replayOf, violationBlock } from '../fuzz/text.ts';
import { printable, table } from '../report/text.ts';
import type { AuditResult, CutRateResult } from './result.ts';

export const AUDIT_HEADER = ['cut-rate', 'verdict', 'witness', 'bound', 'mean latency', 'max latency', 'switches'];

export function auditRow(
  { budgetUs }: AuditResult,
  { cutRate, verdict, worst, boundUs, gain }: CutRateResult,
): (string | number)[] {
  const gains = gain
    ? [formatUs(gain.meanLatencyUs), formatUs(gain.maxLatencyUs), gain.contextSwitches]
    : ['-', '-', '-'];
  return [
    cutRate,
    verdict,
    worst ? formatWait(worst, budgetUs) : '-',
    boundUs === null ? 'none' : formatBeside(boundUs, budgetUs),
    ...gains,
  ];
}

/** Why a cut-rate has its verdict: a headline, and then the details. */
export function reasonsOf({ budgetUs, replay }: AuditResult, result: CutRateResult): [string, ...string[]] {
  const { cutRate, verdict, worst, boundUs, whyNoBound, remedies } = result;
  const headline = (words: string): string => `cut-rate ${cutRate}: ${words}; the budget is ${formatUs(budgetUs)}`;
  const cures = remedies.map((remedy) => `it would be safe with ${remedy.change} (bound ${formatUs(remedy.boundUs)})`);
  if (verdict === 'safe')
    return [headline(`no wait can pass the derived bound of ${formatBeside(boundUs as number, budgetUs)}`)];
  if (verdict === 'unsafe' && worst !== null)
    return [headline(describeWait(worst, budgetUs)), worst.explanation, ...cures, replayOf(worst, replay)];
  const found = worst === null ? 'no wait was found' : `the longest wait found is ${formatWait(worst, budgetUs)}`;
  const isWithin = boundUs !== null && boundUs <= budgetUs;
  const bound =
    boundUs === null
      ? `no bound holds: ${whyNoBound}`
      : `the bound is ${formatBeside(boundUs, budgetUs)}${isWithin ? ', but what it rests on is broken' : ''}`;
  return [headline(found), bound, ...cures, `replay: ${replay}`];
}

/** What the table's verdicts and figures are about. */
export function auditNotes({ kernel, hardware, covers, gainWorkload, cutRates, interrupted }: AuditResult): string[] {
  const task = cutRates.find(({ gain }) => gain !== null)?.gain?.task;
  return [
    `The verdicts cover ${covers}. Kernel ${kernel}, ${hardware} hardware.`,
    ...(task === undefined ? [] : [`The latency of "${task}" and the switches are from one run: ${gainWorkload}.`]),
    ...(interrupted ? ['The search was interrupted.'] : []),
  ];
}

export function recommendation({ recommended }: AuditResult): string {
  return recommended === null
    ? 'None of these cut-rates is shown to be safe.'
    : `The largest safe one of these cut-rates is ${recommended}.`;
}

/** Explains the `wanted` cut-rate; without one, the lowest of each verdict that is not safe, and the highest. */
export function auditText(audit: AuditResult, wanted?: number): string {
  const { cutRates, replay } = audit;
  const lowest = ['undecided', 'unsafe'].map((word) => cutRates.find(({ verdict }) => verdict === word));
  const isExplained = (result: CutRateResult): boolean =>
    wanted === undefined ? lowest.includes(result) || result === cutRates.at(-1) : result.cutRate === wanted;
  const explain = (result: CutRateResult): string => {
    const [headline, ...details] = reasonsOf(audit, result);
    return block(result.verdict.toUpperCase(), headline, details);
  };
  const violations = new Map(
    cutRates
      .flatMap((result) => result.violations)
      .reverse()
      .map((violation) => [violation.property, violation]),
  );
  return [
    table(
      AUDIT_HEADER,
      cutRates.map((result) => auditRow(audit, result)),
    ),
    [...auditNotes(audit), recommendation(audit)].map(printable).join('\n'),
    ...cutRates.filter(isExplained).map(explain),
    ...[...violations.values()].map((violation) => violationBlock(violation, replay)),
    ...(cutRates.some(({ boundBroken }) => boundBroken) ? [BOUND_BROKEN] : []),
  ].join('\n\n');
}
