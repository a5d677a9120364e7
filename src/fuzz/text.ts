import { formatUs } from '../../models/time.ts';
import { printable, shellWord, table } from '../report/text.ts';
import type { BrokenProperty, WaitWitness } from './findings.ts';
import type { FuzzResult } from './fuzz.ts';

/** With more digits, if rounding would make it look equal to the budget. */
export function formatBeside(timeUs: number, budgetUs: number | null): string {
  const isClose = budgetUs !== null && timeUs !== budgetUs && formatUs(timeUs) === formatUs(budgetUs);
  return isClose ? `${(timeUs / 1000).toLocaleString('en-US')} ms` : formatUs(timeUs);
}

export function formatWait({ waitUs, endless, unfinished }: WaitWitness, budgetUs: number | null = null): string {
  return endless ? 'without end' : `${unfinished ? 'over ' : ''}${formatBeside(waitUs, budgetUs)}`;
}

/** A headline, with its details set in under it. */
export function block(label: string, headline: string, details: readonly string[]): string {
  const indent = ' '.repeat(label.length + 2);
  return [`${label}  ${headline}`, ...details.map((line) => indent + line)].map(printable).join('\n');
}

export function describeWait(witness: WaitWitness, budgetUs: number | null): string {
  return `"${witness.victim}" (nice ${witness.nice}) ${witness.endless ? 'starves' : 'waited'} ${formatWait(witness, budgetUs)}`;
}

/** `run` on the scenario if it was written, and otherwise the command that finds it again and writes it. */
export function replayOf({ file }: WaitWitness, command: string): string {
  return `replay: ${file === undefined ? `${command} --out findings` : `schedspec run ${shellWord(file)}`}`;
}

export function violationBlock({ property, message, scenario }: BrokenProperty, command: string): string {
  return block('VIOLATED', `${property}: ${message}`, [`scenario: ${JSON.stringify(scenario)}`, `replay: ${command}`]);
}

export const BOUND_BROKEN = block('BOUND BROKEN', 'a witness waits longer than the derived bound allows', [
  'This is a bug in schedspec. Trust no verdict of "safe" until it is mended, and please report the witness.',
]);

export function fuzzText(result: FuzzResult): string {
  const { worst, budgetUs, boundUs, replay } = result;
  const searched = `${result.candidates.toLocaleString('en-US')} candidates${result.interrupted ? ', then interrupted' : ''}`;
  const bound =
    boundUs === null
      ? `No bound holds: ${result.whyNoBound}.`
      : `No wait can pass the derived bound of ${formatUs(boundUs)}.`;
  if (worst === null) return `${searched}, and the victim never waited. ${bound}`;
  const rows = result.findings.map((finding) => [finding.cause, formatWait(finding), finding.explanation]);
  const isOver = budgetUs !== null && (worst.endless || worst.waitUs > budgetUs);
  const budget = budgetUs === null ? '' : `; the budget is ${formatUs(budgetUs)}`;
  const proof = worst.endless ? ['the machine came back to an earlier state with the victim still waiting'] : [];
  return [
    table(['cause', 'longest wait', 'why'], rows),
    block(isOver ? 'UNSAFE' : 'WORST', `${describeWait(worst, budgetUs)}${budget}`, [
      worst.explanation,
      ...proof,
      replayOf(worst, replay),
    ]),
    ...result.violations.map((violation) => violationBlock(violation, replay)),
    result.boundBroken ? BOUND_BROKEN : `${searched}: a sample, so a longer wait may exist. ${bound}`,
  ].join('\n\n');
}
