import { posix } from 'node:path';

const DIRECTORY = 0o040755;
const PROGRAM = 0o100755;

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

function entry(path: string, mode: number, content: Buffer = Buffer.alloc(0)): Buffer {
  const name = `${path}\0`;
  // Inode, mode, owner, group, links, time, size, four device numbers, the name's length, checksum.
  const fields = [0, mode, 0, 0, 1, 0, content.length, 0, 0, 0, 0, Buffer.byteLength(name), 0];
  const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}`;
  return Buffer.concat([padded(Buffer.from(header + name)), padded(content)]);
}

function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === '/' ? [] : [...foldersAbove(parent), parent];
}

/** An archive in cpio's `newc` form, as the kernel unpacks it, of files by absolute path. */
export function cpioArchive(files: ReadonlyMap<string, Buffer | string>): Buffer {
  const folders = new Set([...files.keys()].flatMap(foldersAbove));
  return Buffer.concat([
    ...[...folders].map((path) => entry(path.slice(1), DIRECTORY)),
    ...[...files].map(([path, content]) => entry(path.slice(1), PROGRAM, Buffer.from(content))),
    entry('TRAILER!!!', 0),
  ]);
}
