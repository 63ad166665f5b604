import { createReadStream, fstatSync, open as openDescriptor, readSync, statSync, type Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { ByteReader } from '../../formats/byte-reader.js';
import { unreadable } from '../../formats/text.js';
import { ConfigError } from '../../model/errors.js';

const ROLE = 'the recording';

/** Part of a file. */
export interface Extent {
  path: string;
  start: number;
  size: number;
}

export function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    throw unreadable(ROLE, path, error);
  }
}

export function wholeFile(path: string): Extent {
  return { path, start: 0, size: statOf(path).size };
}

export async function openFile(path: string): Promise<FileHandle> {
  try {
    return await open(path, 'r');
  } catch (error) {
    throw unreadable(ROLE, path, error);
  }
}

/** The extents one after another, with at most one file open. */
export function fileReader(extents: Extent[]): ByteReader {
  let [index, offset, closed] = [0, 0, false];
  let current: { index: number; file: Promise<FileHandle> } | undefined;
  const closeCurrent = (): Promise<void> | undefined =>
    current?.file.then((file) => file.close()).catch(() => {});

  return new ByteReader({
    size: extents.reduce((total, { size }) => total + size, 0),
    async read(into, blocking) {
      while (index < extents.length && offset >= extents[index].size) offset -= extents[index++].size;
      if (closed || index === extents.length) return 0;
      const { path, start, size } = extents[index];
      if (current?.index !== index) {
        void closeCurrent();
        current = { index, file: openFile(path) };
      }
      const file = await current.file;
      if (closed) return 0;
      const part = { length: Math.min(into.length, size - offset), position: start + offset };
      const bytesRead = blocking ? readSync(file.fd, into, part) : (await file.read(into, part)).bytesRead;
      offset += bytesRead;
      return bytesRead;
    },
    skip: (bytes) => void (offset += bytes),
    close() {
      closed = true;
      return closeCurrent();
    },
  });
}

/** Closing it ends a read that is waiting. */
function streamReader(stream: Readable): ByteReader {
  const chunks = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  let held: Buffer = Buffer.alloc(0);
  let closed = false;
  return new ByteReader({
    async read(into) {
      try {
        if (held.length === 0) held = (await chunks.next()).value ?? held;
      } catch (error) {
        if (!closed) throw error;
      }
      const copied = held.copy(into);
      held = held.subarray(copied);
      return copied;
    },
    close() {
      closed = true;
      stream.destroy();
    },
  });
}

export function standardInputReader(): ByteReader {
  if (fstatSync(0).isFile()) return new ByteReader({ read: (into) => Promise.resolve(readSync(0, into)) });
  if (process.stdin.isTTY)
    throw new ConfigError('Standard input is a terminal. Pipe a recording in, or name a file.');
  return streamReader(process.stdin);
}

/** A named pipe or a device. */
export async function pipeReader(path: string): Promise<ByteReader> {
  const fd = await promisify(openDescriptor)(path, 'r').catch((error: unknown) => {
    throw unreadable(ROLE, path, error);
  });
  if (!fstatSync(fd).isFIFO()) return streamReader(createReadStream('', { fd, highWaterMark: 1 << 20 }));
  // As a socket it holds no thread while it waits, which would keep the process from ending.
  const { Socket } = await import('node:net');
  return streamReader(new Socket({ fd, readable: true, writable: false }));
}
