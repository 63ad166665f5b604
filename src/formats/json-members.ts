import type { ByteReader } from './byte-reader.js';
import { malformed } from './malformed.js';
import { encodingOf } from './text.js';

const MAX_MEMBER_CHARACTERS = 1 << 22;
const CHUNK_BYTES = 1 << 16;

export interface JsonMember {
  key: string;
  value: Record<string, unknown>;
}

/**
 * Streams a JSON object of any length: each member that is an object, and each object in a member that is a
 * list. A text that is cut short gives the objects before the cut.
 */
export async function* jsonMembers(reader: ByteReader, name: string): AsyncGenerator<JsonMember> {
  const decoder = new TextDecoder(encodingOf(await reader.peek(2)));
  let [depth, inString, escaped] = [0, false, false];
  let key = '';
  /** The depth at which the object being collected began, or 0. */
  let memberDepth = 0;
  let held = '';

  const parse = (text: string): JsonMember => {
    try {
      return { key, value: JSON.parse(text) as JsonMember['value'] };
    } catch (error) {
      throw malformed(name, `"${key.slice(0, 40)}" is not valid JSON: ${(error as Error).message}`);
    }
  };

  for (let bytes; (bytes = await reader.take(CHUNK_BYTES)).length > 0;) {
    const text = decoder.decode(bytes, { stream: true });
    let from = 0;
    for (let i = 0; i < text.length; i++) {
      const character = text[i];
      if (inString) {
        inString = escaped || character !== '"';
        escaped = !escaped && character === '\\';
        if (inString && depth === 1 && key.length < 100) key += character;
      } else if (depth === 0 && character !== '{') {
        if (character.trim()) throw malformed(name, 'it is not a JSON object');
      } else if (character === '"') {
        inString = true;
        if (depth === 1) key = '';
      } else if (character === '{' || character === '[') {
        if (character === '{' && depth > 0 && memberDepth === 0) [memberDepth, from] = [depth, i];
        depth++;
      } else if (character === '}' || character === ']') {
        if (--depth === 0) return;
        if (depth === memberDepth) {
          yield parse(held + text.slice(from, i + 1));
          [memberDepth, held] = [0, ''];
        }
      }
    }
    if (memberDepth > 0) held += text.slice(from);
    if (held.length > MAX_MEMBER_CHARACTERS)
      throw malformed(name, `"${key}" is over the limit of ${MAX_MEMBER_CHARACTERS} characters`);
  }
}
