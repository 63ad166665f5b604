import { readFileSync } from 'node:fs';
import { format } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import * as antenna from '../../src/antenna/index.js';
import * as blocks from '../../src/blocks/index.js';
import { parseConfig } from '../../src/config/parse.js';

const library = { ...antenna, ...blocks };
const manual = readFileSync(new URL('../../docs/library.md', import.meta.url), 'utf8');
const fenced = (language) =>
  [...manual.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code);
const IMPORT = /^import (\{.*\}) from 'chirpd';/;

test.each(fenced('js').map((code) => [IMPORT.exec(code)[1], code]))(
  'the example of %s prints what it says',
  (_, code) => {
    const printed = [];
    const run = new Function('chirpd', 'console', code.replace(IMPORT, "'use strict'; const $1 = chirpd;"));
    run(library, { log: (...values) => printed.push(format(...values)) });
    expect(printed).toEqual([...code.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, said]) => said));
  },
);

test('every function has an example', () => {
  const code = fenced('js').join('');
  expect(Object.keys(library).filter((name) => !code.includes(`${name}(`))).toEqual([]);
});

test('the configuration example is valid', () => {
  expect(parseConfig(parse(fenced('yaml')[0])).radar.rx).toHaveLength(8);
});
