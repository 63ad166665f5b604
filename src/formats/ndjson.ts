import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, ConfigError } from '../model/errors.js';
import { MESSAGE_TYPES } from '../model/messages.js';
import { encodingOf, unreadable } from './text.js';

const MAX_LINE_LENGTH = 64 * 2 ** 20;

/** `place` is file:line. `message` is undefined where the line is no chirpd message. */
export interface MessageLine {
  place: string;
  message: Record<string, unknown> | undefined;
}

export const NO_MESSAGE = `expected one whole JSON message on the line, its type one of ${MESSAGE_TYPES.join(', ')}.`;

type Chunks = AsyncIterable<Buffer>;

/** The first bytes, and the whole stream again. */
async function peek(chunks: Chunks): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 2) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, whole()];
}

async function* linesOf(input: Chunks): AsyncGenerator<string> {
  let [head, chunks] = await peek(input);
  if (head[0] === 0x1f && head[1] === 0x8b) {
    // The reader of the last stream is given any error.
    [head, chunks] = await peek(pipeline(Readable.from(chunks), createGunzip(), () => {}));
  }
  const decoder = new TextDecoder(encodingOf(head));
  let rest = '';
  let afterReturn = false;
  for await (const chunk of chunks) {
    let text = decoder.decode(chunk, { stream: true });
    if (afterReturn && text.startsWith('\n')) text = text.slice(1);
    afterReturn = text.endsWith('\r');
    const lines = text.split(/\r\r?\n|[\r\n]/);
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield* lines;
    if (rest.length > MAX_LINE_LENGTH) throw new Error(`a line is longer than ${MAX_LINE_LENGTH} characters`);
  }
  yield rest;
}

function messageIn(line: string): MessageLine['message'] {
  try {
    const message = JSON.parse(line) as Record<string, unknown>;
    return MESSAGE_TYPES.some((type) => type === message.type) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** One message a line, from a file or "-" for standard input, gzipped or not. `what` names the file's role. */
export async function* readMessages(what: string, path: string): AsyncGenerator<MessageLine> {
  if (path === '-' && process.stdin.isTTY) {
    throw new ConfigError(`Standard input is a terminal. Pipe ${what} in, or name a file.`);
  }
  const name = path === '-' ? 'standard input' : path;
  let number = 0;
  try {
    for await (const line of linesOf(path === '-' ? process.stdin : createReadStream(path))) {
      number++;
      const text = line.trim();
      // Ctrl-Z is the end-of-file mark of DOS tools.
      if (text !== '' && text !== '\x1a') yield { place: `${name}:${number}`, message: messageIn(text) };
    }
  } catch (error) {
    const cut = codeOf(error) === 'Z_BUF_ERROR';
    throw unreadable(what, name, cut ? `its gzip data is cut short after line ${number}` : error);
  }
}
