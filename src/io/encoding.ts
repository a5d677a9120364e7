import { InputError } from '../../models/input-error.ts';

export const IMPORT_HINT = 'If it is a trace, "schedspec import" makes a scenario of it';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Goes by the byte-order mark, or else by the zero byte that UTF-16 puts beside a first ASCII character. */
export function detectEncoding([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** A legacy code page is refused, because a guess could change a name without a word. */
export function decodeText(bytes: Uint8Array, file: string): string {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b)
    throw new InputError(`this file is compressed. ${IMPORT_HINT}`, { file, line: 1, column: 1 });
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lines = (new TextDecoder(encoding).decode(bytes).split('\ufffd')[0] ?? '').split(/\r\n?|\n/);
    const place = { file, line: lines.length, column: (lines.at(-1) ?? '').length + 1 };
    throw new InputError(`this is not valid ${encoding.toUpperCase()} text; save the file as UTF-8`, place);
  }
}
