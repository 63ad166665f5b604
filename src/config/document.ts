import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { ConfigError, messageOf } from '../model/errors.js';
import type { KeyPath } from './tree.js';

const MAX_NESTING = 32;

export interface Document {
  value: unknown;
  /** The line of a key, or of the nearest section that holds it. */
  lineOf(path: KeyPath): number | undefined;
}

/** Checked on the text, because the parser recurses. */
function tooDeep(text: string): boolean {
  let depth = 0;
  for (const [token] of text.matchAll(/#.*|"[^"\n]*"|[[\]{}]/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth = Math.max(0, depth - 1);
    if (depth > MAX_NESTING) return true;
  }
  return new RegExp(`^ *(?:[-?] +){${MAX_NESTING}}`, 'm').test(text);
}

/** Parses YAML, of which JSON is a part. `name` is for errors. */
export function readDocument(written: string, name: string): Document {
  // YAML forbids tabs in indentation, but editors put them there; no-break spaces come from web pages.
  // Editors also allow lines of comment in JSON.
  const text = (/\.json$/i.test(name) ? written.replace(/^[ \t]*\/\/.*/gm, '') : written)
    .replace(/\u00a0/g, ' ')
    .replace(/^[ \t]+/gm, (indent) => indent.replace(/\t/g, '        '));
  if (text.includes('\0'))
    throw new ConfigError(`${name} is binary data. Expected a configuration in YAML or JSON.`);
  if (tooDeep(text))
    throw new ConfigError(`${name} is nested deeper than the limit of ${MAX_NESTING} levels.`);

  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    logLevel: 'silent',
    uniqueKeys: true,
  });
  const [error] = document.errors;
  if (error) {
    const { line } = lineCounter.linePos(error.pos[0]);
    const excerpt = text.split('\n', line).pop()?.trim().slice(0, 80);
    const mixed = /^ *\t/m.test(written) && /^ +\S/m.test(written);
    throw new ConfigError(
      `${name}:${line}: not valid YAML or JSON: ${error.message.slice(0, 200)}, in "${excerpt}".` +
        (mixed ? ' The file is indented with both tabs and spaces; use one of them.' : ''),
    );
  }

  const lineOf = (path: KeyPath): number | undefined => {
    let node: unknown = document.contents;
    let offset: number | undefined;
    for (const key of path) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
        : undefined;
      const found: unknown = isSeq(node) ? node.items[key as number] : pair?.key;
      if (!isNode(found)) break;
      offset = found.range?.[0];
      node = pair ? pair.value : found;
    }
    return offset === undefined ? undefined : lineCounter.linePos(offset).line;
  };
  try {
    return { value: document.toJS(), lineOf };
  } catch (cause) {
    throw new ConfigError(`${name}: not valid YAML: ${messageOf(cause)}.`);
  }
}
