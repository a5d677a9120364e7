import type { AuditResult } from '../audit/result.ts';
import { AUDIT_HEADER, auditNotes, auditRow, reasonsOf, recommendation } from '../audit/text.ts';
import type { CheckResult } from '../check/check.ts';
import { checkHeadline } from '../check/text.ts';
import type { ProveResult } from '../prove/prove.ts';
import type { VerifyResult } from '../verify/verify.ts';

export interface Case {
  readonly name: string;
  readonly status: string;
  /** `aside` is a bad result that the gate does not depend on. It must not look like a pass. */
  readonly grade: 'passed' | 'failed' | 'aside';
  readonly row: readonly (string | number)[];
  readonly details: readonly string[];
}

export interface Section {
  readonly title: string;
  readonly header: readonly string[];
  readonly cases: readonly Case[];
  readonly notes: readonly string[];
}

/** A result in the shape that CI systems show. */
export interface Summary {
  readonly headline: string;
  readonly sections: readonly Section[];
}

const replayed = (reason: string | undefined, replay: string | undefined): string[] =>
  [reason, replay && `replay: ${replay}`].filter((line) => line !== undefined);

function verifySection({ properties, seed }: VerifyResult): Section {
  const cases = properties.map(({ name, status, runs, exercised, message, replay }): Case => ({
    name,
    status,
    grade: status === 'held' ? 'passed' : 'failed',
    row: [name, status, runs, exercised],
    details: replayed(message, replay),
  }));
  const notes = [`Sampled on generated workloads (seed ${seed}), which is not a proof.`];
  return { title: 'verify', header: ['property', 'status', 'runs', 'exercised'], cases, notes };
}

function proveSection({ obligations }: ProveResult): Section {
  const cases = obligations.map(({ name, status, method, scope, message, replay }): Case => ({
    name,
    status,
    grade: status === 'proved' ? 'passed' : 'failed',
    row: [name, status, method, scope],
    details: status === 'proved' ? [] : replayed(message, replay),
  }));
  return { title: 'prove', header: ['obligation', 'status', 'method', 'scope'], cases, notes: [] };
}

function auditSection(audit: AuditResult, wanted?: number): Section {
  const cases = audit.cutRates.map((result): Case => {
    const { cutRate, verdict, violations, boundBroken } = result;
    const broken = [
      ...violations.map(({ property, message }) => `${property} is violated: ${message}`),
      ...(boundBroken ? ['the witness passes the bound, which is a bug in schedspec'] : []),
    ];
    const isGated = cutRate === (wanted ?? cutRate) || broken.length > 0;
    return {
      name: `cut-rate ${cutRate}`,
      status: verdict,
      grade: verdict === 'safe' ? 'passed' : isGated ? 'failed' : 'aside',
      row: auditRow(audit, result),
      details: [...reasonsOf(audit, result), ...broken],
    };
  });
  return { title: 'audit', header: AUDIT_HEADER, cases, notes: auditNotes(audit) };
}

export function auditSummary(audit: AuditResult): Summary {
  return { headline: recommendation(audit), sections: [auditSection(audit)] };
}

export function checkSummary(result: CheckResult): Summary {
  const { audit, verify, prove, cutRate } = result;
  const sections = [auditSection(audit, cutRate), verify && verifySection(verify), prove && proveSection(prove)];
  return { headline: checkHeadline(result), sections: sections.filter((section) => section !== null) };
}
