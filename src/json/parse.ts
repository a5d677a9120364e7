import { createScanner, type JSONScanner } from 'jsonc-parser';
import { InputError, type Place } from '../../models/input-error.ts';

const MAX_NESTING = 64;

/** A value with its place. An object keeps its entries in order, repeated keys included, as rt-app's files need. */
export type JsonNode = { readonly place: Place } & (
  | { readonly type: 'object'; readonly entries: readonly JsonEntry[] }
  | { readonly type: 'array'; readonly items: readonly JsonNode[] }
  | { readonly type: 'scalar'; readonly value: string | number | boolean | null }
  /** The value of a key that stands alone, as in `"suspend",`. */
  | { readonly type: 'absent' }
);

export interface JsonEntry {
  readonly key: string;
  readonly place: Place;
  readonly value: JsonNode;
}

// The scanner's own names for these are a const enum, which cannot be imported.
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, COMMA, COLON] = [1, 2, 3, 4, 5, 6];
const [NULL, TRUE, FALSE, STRING, NUMBER, LINE_COMMENT, TRIVIA, END] = [7, 8, 9, 10, 11, 12, 15, 17];
const KEYWORDS = new Map<number, boolean | null>([[NULL, null], [TRUE, true], [FALSE, false]]); // prettier-ignore
const SCAN_ERRORS = [
  '',
  'a comment is never closed',
  'a string is never closed',
  'a number is cut short',
  'a \\u escape needs four hexadecimal digits',
  'a backslash starts an escape that JSON does not have',
  'a string holds a control character',
];

/** JSON as people write it: with comments, trailing commas, repeated keys and keys without a value. */
export function parseJson(text: string, file: string): JsonNode {
  return new Parser(createScanner(text, false), text, file).document();
}

class Parser {
  private token = 0;

  constructor(
    private readonly scanner: JSONScanner,
    private readonly text: string,
    private readonly file: string,
  ) {}

  document(): JsonNode {
    this.advance();
    if (this.token === END) throw new InputError('the file is empty', this.place);
    const root = this.value(0);
    if (this.token !== END) this.expected('the end of the file');
    return root;
  }

  private get place(): Place {
    const { file, scanner } = this;
    return { file, line: scanner.getTokenStartLine() + 1, column: scanner.getTokenStartCharacter() + 1 };
  }

  private advance(): void {
    do {
      this.token = this.scanner.scan();
      const error = SCAN_ERRORS[this.scanner.getTokenError()];
      if (error) throw new InputError(error, this.place);
    } while ((this.token >= LINE_COMMENT && this.token <= TRIVIA) || this.isOddSpace);
  }

  /** Such as the no-break space that comes with text pasted from a web page. */
  private get isOddSpace(): boolean {
    return this.token === TRIVIA + 1 && this.scanner.getTokenValue().trim() === '';
  }

  private accept(token: number): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private expected(what: string): never {
    const start = this.scanner.getTokenOffset();
    const found = this.text.slice(start, start + Math.min(this.scanner.getTokenLength(), 40));
    throw new InputError(`expected ${what}, found ${this.token === END ? 'the end of the file' : found}`, this.place);
  }

  private value(depth: number): JsonNode {
    const { place, token } = this;
    if (depth > MAX_NESTING) throw new InputError(`values are nested deeper than the limit of ${MAX_NESTING}`, place);
    if (this.accept(OPEN_BRACE))
      return { type: 'object', place, entries: this.list(CLOSE_BRACE, () => this.entry(depth)) };
    if (this.accept(OPEN_BRACKET))
      return { type: 'array', place, items: this.list(CLOSE_BRACKET, () => this.value(depth + 1)) };
    const text = this.scanner.getTokenValue();
    const value = token === STRING ? text : token === NUMBER ? Number(text) : KEYWORDS.get(token);
    if (value === undefined) this.expected('a value');
    this.advance();
    return { type: 'scalar', place, value };
  }

  private entry(depth: number): JsonEntry {
    const { place } = this;
    const key = this.scanner.getTokenValue();
    if (!this.accept(STRING)) this.expected('a key in double quotes');
    if (this.accept(COLON)) return { key, place, value: this.value(depth + 1) };
    if (this.token !== COMMA && this.token !== CLOSE_BRACE) this.expected('":"');
    return { key, place, value: { type: 'absent', place } };
  }

  private list<T>(closer: number, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (!this.accept(COMMA) && this.token !== closer) this.expected(`"," or "${closer === CLOSE_BRACE ? '}' : ']'}"`);
    }
    return items;
  }
}
