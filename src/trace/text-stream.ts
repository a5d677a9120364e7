import { createReadStream } from 'node:fs';
import { pipeline, Readable, type Transform } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { constants, createGunzip, createInflate } from 'node:zlib';
import { InputError } from '../../models/input-error.ts';
import { detectEncoding, type Encoding } from '../io/encoding.ts';
import { fileError } from '../io/files.ts';

type Bytes = AsyncIterable<Buffer>;

const HEAD_BYTES = 512;
const UTF8_MARK = Buffer.from('\ufeff');
/** A compressed file that was cut short gives what it holds, as a plain one does. */
const LENIENT = { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 64 * 1024 };

/** First bytes, in hexadecimal, of the files that users mistake for a text trace. */
const BINARY_FORMS: readonly (readonly [RegExp, string])[] = [
  [/^17084474726163696e67/, "this is trace-cmd's binary file; convert it with `trace-cmd report`"],
  [/^50455246494c4532/, "this is perf's binary file; convert it with `perf sched script`"],
  [/^(504b0304|fd377a585a00|28b52ffd|425a683.314159)/, 'only gzip is unpacked; unpack this archive first'],
  [/^(?!(..00){8})0a(..)*?0[0-8]/, 'this looks like a Perfetto trace; convert it with `traceconv systrace`'],
];

/** The first bytes of a stream, and what follows them. A pipe can be read only once. */
async function peek(bytes: Bytes): Promise<[head: Buffer, rest: Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return [head, { [Symbol.asyncIterator]: () => iterator }];
}

async function* join(head: Buffer, rest: Bytes): Bytes {
  yield head;
  yield* rest;
}

function through(bytes: Bytes, unpacker: Transform): Bytes {
  // An error reaches the reader through the last stream, so the callback has nothing to add.
  return pipeline(Readable.from(bytes, { objectMode: false }), unpacker, () => undefined);
}

/** gzip, or the zlib stream that `atrace -z` writes after its preamble. */
async function unpack(bytes: Bytes): Promise<Bytes> {
  const [head, rest] = await peek(bytes);
  if (head[0] === 0x1f && head[1] === 0x8b) return through(join(head, rest), createGunzip(LENIENT));
  const preamble = /^[^]*?TRACE:\n(?=x[\x9c\xda^])/.exec(head.toString('latin1', 0, HEAD_BYTES));
  if (preamble) return through(join(head.subarray(preamble[0].length), rest), createInflate(LENIENT));
  return join(head, rest);
}

/** On UTF-8, `StringDecoder` is several times as fast as `TextDecoder`. */
function decoderFor(encoding: Encoding): (chunk: Buffer) => string {
  const [utf8, other] = [new StringDecoder('utf8'), new TextDecoder(encoding)];
  return encoding === 'utf-8' ? (chunk) => utf8.write(chunk) : (chunk) => other.decode(chunk, { stream: true });
}

/**
 * The text of a file, or of standard input for `-`, in pieces. Bytes that do not decode become U+FFFD:
 * the kernel cuts names at 15 bytes, even inside a character, so they are no sign of a bad file.
 */
export async function* streamText(file: string): AsyncGenerator<string> {
  const source = file === '-' ? process.stdin : createReadStream(file);
  try {
    const [head, rest] = await peek(await unpack(source));
    const binary = BINARY_FORMS.find(([pattern]) => pattern.test(head.toString('hex', 0, HEAD_BYTES)));
    if (binary) throw new InputError(binary[1], { file });
    const decode = decoderFor(detectEncoding(head));
    const hasUtf8Mark = head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK);
    for await (const chunk of join(hasUtf8Mark ? head.subarray(UTF8_MARK.length) : head, rest)) yield decode(chunk);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code?.startsWith('Z_')) throw new InputError(`the compressed data is damaged: ${message}`, { file });
    throw fileError(error, file, 'read');
  } finally {
    source.destroy();
  }
}
