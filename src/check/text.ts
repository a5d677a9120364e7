import { auditText } from '../audit/text.ts';
import { proveText } from '../prove/text.ts';
import { verifyText } from '../verify/text.ts';
import type { CheckResult } from './check.ts';

/** The gate's answer, in one line. */
export function checkHeadline({ outcome, cutRate, verdict, verify, prove, audit }: CheckResult): string {
  const share = (statuses: readonly { status: string }[], word: string): string =>
    `${statuses.filter(({ status }) => status === word).length} of ${statuses.length}`;
  const notRun = audit.interrupted ? 'was not reached' : 'is skipped';
  const parts = [
    verify ? `${share(verify.properties, 'held')} properties held in sampled runs` : `verify ${notRun}`,
    prove ? `${share(prove.obligations, 'proved')} obligations hold in their scopes` : `prove ${notRun}`,
    `cut-rate ${cutRate} is ${verdict}`,
  ];
  return `${{ ok: 'PASSED', violated: 'FAILED', undecided: 'UNDECIDED' }[outcome]}  ${parts.join('; ')}`;
}

export function checkText(result: CheckResult): string {
  const { verify, prove, audit, cutRate } = result;
  return [
    ...(verify ? ['== verify', verifyText(verify)] : []),
    ...(prove ? ['== prove', proveText(prove)] : []),
    '== audit',
    auditText(audit, cutRate),
    checkHeadline(result),
  ].join('\n\n');
}
