// Where the files of a tar archive lie, so that they can be read in place: ustar, GNU and pax.
import type { ByteReader } from './byte-reader.js';
import { malformed } from './malformed.js';

const BLOCK = 512;
const MAX_ENTRIES = 100_000;

export interface TarEntry {
  name: string;
  start: number;
  size: number;
}

export function isTar(head: Buffer): boolean {
  return head.toString('latin1', 257, 262) === 'ustar';
}

const textAt = (block: Buffer, start: number, length: number): string =>
  block.toString('utf8', start, start + length).split('\0', 1)[0];

/** Octal, or base 256 for 8 GiB and more. */
const sizeOf = (block: Buffer): number =>
  block[124] & 0x80 ? block.readUIntBE(130, 6) : parseInt(textAt(block, 124, 12), 8);

function checksumHolds(block: Buffer): boolean {
  const sum = block.reduce((total, byte, i) => total + (i >= 148 && i < 156 ? 32 : byte), 0);
  return sum === parseInt(textAt(block, 148, 8), 8);
}

/** The regular files. In an archive that is cut short, the last has the size that remains. */
export async function listTar(reader: ByteReader, name: string): Promise<TarEntry[]> {
  const entries: TarEntry[] = [];
  let extended: { path?: string; size?: string } = {};
  while (entries.length < MAX_ENTRIES) {
    const block = await reader.take(BLOCK);
    if (block.length < BLOCK || block.every((byte) => byte === 0)) return entries;
    const size = Number(extended.size ?? sizeOf(block));
    const start = reader.position;
    if (!checksumHolds(block) || !(size >= 0))
      throw malformed(name, `it is no tar archive, or is damaged at byte ${start - BLOCK}`);
    const type = String.fromCharCode(block[156]);
    const folder = block[262] === 0 ? textAt(block, 345, 155) : '';
    const path = extended.path ?? (folder && `${folder}/`) + textAt(block, 0, 100);
    extended = {};
    if (type === 'L') extended.path = textAt(await reader.peek(size), 0, size);
    if (type === 'x') {
      const records = (await reader.peek(size)).toString();
      extended = {
        path: /^\d+ path=(.*)$/m.exec(records)?.[1],
        size: /^\d+ size=(\d+)$/m.exec(records)?.[1],
      };
    }
    const present = await reader.skip(Math.ceil(size / BLOCK) * BLOCK);
    if (type === '0' || type === '\0') entries.push({ name: path, start, size: Math.min(size, present) });
  }
  throw malformed(name, `it holds more than ${MAX_ENTRIES} files`);
}
