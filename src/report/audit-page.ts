import { formatUs } from '../../models/time.ts';
import type { AuditResult, CutRateResult } from '../audit/result.ts';
import { AUDIT_HEADER, auditNotes, auditRow, reasonsOf, recommendation } from '../audit/text.ts';
import { writeWhole } from '../io/files.ts';
import { gainPlot, riskPlot } from './audit-plots.ts';
import { badge, bullets, figure, htmlTable, markup, type Markup, page } from './page.ts';

const TONES = { safe: 'good', undecided: 'open', unsafe: 'bad' } as const;

function alarms({ cutRates }: AuditResult): Markup[] {
  const broken = cutRates.filter(({ boundBroken }) => boundBroken).map(({ cutRate }) => cutRate);
  const bug = markup`${badge('bound broken', 'bad')} At cut-rate ${broken.join(', ')} a witness waits longer than the derived bound allows. This is a bug in schedspec; please report the witness.`;
  return [
    ...(broken.length > 0 ? [bug] : []),
    ...cutRates.flatMap(({ cutRate, violations }) =>
      violations.map(
        ({ property, message }) => markup`${badge('violated', 'bad')} ${property} at cut-rate ${cutRate}: ${message}`,
      ),
    ),
  ];
}

function explanation(audit: AuditResult, result: CutRateResult): Markup {
  const { verdict, worst, candidates } = result;
  const [headline, ...details] = reasonsOf(audit, result);
  const lines = details.map((line) => (line.startsWith('replay: ') ? markup`<code>${line}</code>` : line));
  const scenario = worst
    ? markup`<p>The scenario with the longest wait in ${candidates.toLocaleString('en-US')} candidates, for <code>schedspec run</code>:</p><pre>${JSON.stringify(worst.scenario, null, 2)}</pre>`
    : '';
  return markup`<details><summary>${badge(verdict, TONES[verdict])} ${headline}</summary>${bullets(lines)}${scenario}</details>\n`;
}

export function auditPage(audit: AuditResult): string {
  const { cutRates, budgetUs, warnings, replay } = audit;
  const rows = cutRates.map((result) =>
    auditRow(audit, result).map((cell) =>
      cell === result.verdict ? badge(result.verdict, TONES[result.verdict]) : cell.toLocaleString('en-US'),
    ),
  );
  const gain = gainPlot(audit);
  const plots = [
    figure(
      riskPlot(audit),
      'The risk. The longest possible wait lies between the witness, which was run, and the bound, which is derived. A cut-rate is safe if its bound is within the budget, and unsafe if its witness is past it.',
    ),
    gain
      ? figure(gain, 'The gain. How long the prioritised task waits after it wakes, in one run of one workload.')
      : '',
  ];
  return page(`Cut-rates against a budget of ${formatUs(budgetUs)}`, [
    markup`<p><strong>${recommendation(audit)}</strong></p><p>${auditNotes(audit).join(' ')}</p>`,
    bullets([...alarms(audit), ...warnings]),
    markup`<div class="grid">${plots}</div>`,
    markup`<h2>Verdicts</h2>${htmlTable(AUDIT_HEADER, rows)}`,
    markup`<h2>Reasons</h2>${cutRates.map((result) => explanation(audit, result))}`,
    markup`<p>To run this audit again: <code>${replay}</code></p>`,
  ]);
}

export function writeAuditPage(file: string, audit: AuditResult): void {
  writeWhole(file, auditPage(audit));
}
