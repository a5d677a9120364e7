import junit, { type Builder } from 'junit-report-builder';
import { printable } from '../report/text.ts';
import type { Summary } from './sections.ts';

export function junitXml({ sections }: Summary): string {
  // Its types describe the CommonJS build, whose default export lies one level deeper.
  const builder = (junit as unknown as Builder).newBuilder();
  for (const { title, cases } of sections) {
    const suite = builder.testSuite().name(`schedspec ${title}`);
    for (const { name, status, grade, details } of cases) {
      const lines = details.map(printable);
      const testCase = suite.testCase().className(`schedspec.${title}`).name(printable(name));
      if (grade === 'failed') testCase.failure(lines[0] ?? status, status).stacktrace(lines.join('\n'));
      else testCase.standardOutput([status, ...lines].join('\n'));
      if (grade === 'aside') testCase.skipped();
    }
  }
  return `${builder.build()}\n`;
}
