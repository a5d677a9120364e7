import stringWidth from 'string-width';

/** Users' names reach the terminal as text, never as control sequences or as marks that turn a line around. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\ufffe\uffff]/gu, (character) => {
    const digits = character.charCodeAt(0).toString(16);
    return digits.length > 2 ? `\\u${digits.padStart(4, '0')}` : `\\x${digits.padStart(2, '0')}`;
  });
}

/** One word of a command that a user may paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Aligned columns under a header. A column whose cells all read as figures is set flush right. */
export function table(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const body = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' ? cell.toLocaleString('en-US') : printable(cell))),
  );
  const lines = [header, ...body];
  const columns = header.map((_, index) => ({
    width: lines.reduce((widest, line) => Math.max(widest, stringWidth(line[index] ?? '')), 0),
    isFigure: body.every((line) => /^(-|none|-?[\d.,]+( ?(s|ms|us|ns|%|x))?)?$/.test(line[index] ?? '')),
  }));
  const format = (line: readonly string[]): string[] =>
    columns.map(({ width, isFigure }, index) => {
      const cell = line[index] ?? '';
      const padding = ' '.repeat(width - stringWidth(cell));
      return isFigure ? padding + cell : cell + padding;
    });
  return lines.map((line) => format(line).join('  ').trimEnd()).join('\n');
}
