import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, ConfigError, messageOf } from '../model/errors.js';

/** UTF-16 with a byte-order mark, or without one by the zero bytes beside ASCII; else UTF-8. */
export function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * Text as editors save it, with LF line ends and no byte-order mark. Bytes of a legacy code page become
 * U+FFFD: harmless in a comment, and for the caller to refuse in a value.
 */
function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // Ctrl-Z is the end-of-file mark of DOS tools.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r+\n|\r/g, '\n');
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check its owner and mode',
};

/** `what` names the file's role, such as "the configuration". */
export function unreadable(what: string, path: string, error: unknown): ConfigError {
  return new ConfigError(
    `Cannot read ${what} ${path}: ${FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error)}.`,
  );
}

/** Reads a small text file or a pipe, and no more than `maxBytes` of it. */
export function readTextFile(what: string, path: string, maxBytes = 1 << 20): string {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    const file = openSync(path, 'r');
    try {
      while (length <= maxBytes) {
        const chunk = Buffer.allocUnsafe(1 << 16);
        const read = readSync(file, chunk);
        if (read === 0) break;
        chunks.push(Buffer.from(chunk.subarray(0, read)));
        length += read;
      }
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw unreadable(what, path, error);
  }
  if (length > maxBytes) {
    throw new ConfigError(
      `Cannot read ${what} ${path}: it is over the limit of ${maxBytes} bytes. Is it the right file?`,
    );
  }
  return decodeText(Buffer.concat(chunks));
}

/** Keeps other people's text from acting as terminal control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\ufffd');
}
