import { gzipSync } from 'node:zlib';
import { InputError } from '../../models/input-error.ts';
import { writeWhole } from '../io/files.ts';

const MAX_BYTES = 2 ** 29;
const PIECE_LENGTH = 2 ** 20;

/** Collects a trace's text, and saves it whole. A name that ends in `.gz` gets gzip. */
export class TraceFile {
  private readonly pieces: Buffer[] = [];
  private text = '';
  private bytes = 0;

  constructor(private readonly file: string) {}

  readonly write = (text: string): void => {
    this.text += text;
    if (this.text.length >= PIECE_LENGTH) this.pack();
  };

  save(): void {
    this.pack();
    const content = Buffer.concat(this.pieces);
    writeWhole(this.file, this.file.endsWith('.gz') ? gzipSync(content) : content);
  }

  private pack(): void {
    const piece = Buffer.from(this.text);
    this.text = '';
    this.pieces.push(piece);
    if ((this.bytes += piece.length) > MAX_BYTES) {
      throw new InputError(`the trace passes the limit of ${MAX_BYTES / 2 ** 20} MiB; shorten --duration`, {
        file: this.file,
      });
    }
  }
}
