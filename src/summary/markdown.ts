import { printable } from '../report/text.ts';
import type { Section, Summary } from './sections.ts';

/** Escapes what could start markup, a link or a mention. */
function plain(cell: string | number): string {
  return printable(cell.toLocaleString('en-US')).replace(/[\\`*_[\]<>|&~#$@!]|:(?=\S)|(?<=www)\./gi, '\\$&');
}

function sectionLines({ title, header, cases, notes }: Section): string[] {
  const row = (cells: readonly (string | number)[]): string => `| ${cells.map(plain).join(' | ')} |`;
  const failures = cases.filter(({ grade }) => grade === 'failed');
  return [
    `### ${title}`,
    [row(header), `|${' --- |'.repeat(header.length)}`, ...cases.map((tested) => row(tested.row))].join('\n'),
    ...notes.map(plain),
    ...failures.map(({ name, status, details }) =>
      [`**${plain(name)}: ${status}**`, ...details.map((line) => `- ${plain(line)}`)].join('\n'),
    ),
  ];
}

export function markdown({ headline, sections }: Summary): string {
  return `${['## schedspec', plain(headline), ...sections.flatMap(sectionLines)].join('\n\n')}\n`;
}
