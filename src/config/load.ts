import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { readTextFile } from '../formats/text.js';
import type { Config } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import { readDocument } from './document.js';
import { parseConfig, type Locate } from './parse.js';
import { isTree, keyName, merge, type KeyPath, type Tree } from './tree.js';

const PATH_KEY = /^(path|cfg|cli|calibration|.+File)$/;
const MAX_DEPTH = 32;

/** Resolves paths against `folder`, and reads a key with nothing after it as not given. */
function tidy(value: unknown, folder: string, path: KeyPath, locate: (path: KeyPath) => string): unknown {
  if (path.length > MAX_DEPTH)
    throw new ConfigError(`${locate(path)}: nested deeper than the limit of ${MAX_DEPTH} levels.`);
  if (Array.isArray(value)) return value.map((item, i) => tidy(item, folder, [...path, i], locate));
  if (isTree(value)) {
    const given = Object.entries(value).filter(([, item]) => item !== null);
    return Object.fromEntries(given.map(([key, item]) => [key, tidy(item, folder, [...path, key], locate)]));
  }
  if (typeof value !== 'string') return value;
  if (value.includes('\ufffd')) {
    throw new ConfigError(
      `${locate(path)}: ${keyName(path)}: "${value}" is in an unknown code page. Save the file as UTF-8.`,
    );
  }
  const isPath = PATH_KEY.test(String(path.at(-1))) || /^record\.(samples|messages)$/.test(keyName(path));
  if (!isPath || value === '' || value === '-') return value;
  // A closing slash marks a folder.
  return resolve(folder, value.replace(/^~(?=\/)/, homedir)) + (/.\/$/.test(value) ? '/' : '');
}

function assign(node: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  if (Array.isArray(node) && typeof key === 'number') {
    const list = [...(node as unknown[])];
    const index = Math.min(key, list.length);
    list[index] = assign(list[index], rest, value);
    return list;
  }
  const tree = isTree(node) ? node : {};
  return { ...tree, [key]: assign(tree[String(key)], rest, value) };
}

function parseOverride(text: string): { path: KeyPath; value: unknown } {
  const [, key, written] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  const keys =
    key
      ?.trim()
      .split(/[.[\]]+/)
      .filter(Boolean) ?? [];
  if (keys.length === 0 || keys.length > MAX_DEPTH) {
    throw new ConfigError(
      `--set ${text}: expected key.path=value, such as --set detection.removeStatic=true.`,
    );
  }
  const path = keys.map((part) => (/^\d+$/.test(part) ? Number(part) : part));
  // The shell has already removed quotes, so only lists, sections and plain words are read as YAML.
  const yaml = /^[[{"']|^[\w.+-]+$/.test(written) && written !== '-';
  const value = yaml ? readDocument(written, `--set ${key}`).value : written;
  return { path, value: tidy(value, process.cwd(), path, () => '--set') ?? undefined };
}

export interface ConfigSources {
  /** What a recording says of itself, or other settings that the file and the overrides may change. */
  base?: Tree;
  /** A YAML or JSON file. */
  file?: string;
  /** key.path=value, as given to --set. */
  overrides?: readonly string[];
}

function gather({ base = {}, file, overrides = [] }: ConfigSources): { tree: Tree; locate: Locate } {
  const document =
    file === undefined ? undefined : readDocument(readTextFile('the configuration', file), file);
  const inFile = (path: KeyPath): string => [file, document?.lineOf(path)].filter(Boolean).join(':');
  const written = tidy(document?.value ?? {}, dirname(file ?? '.'), [], inFile);
  if (!isTree(written)) {
    throw new ConfigError(
      `${file}: expected a configuration with keys such as "radar:" and "source:", in YAML or JSON.`,
    );
  }
  const changes = overrides.map(parseOverride);
  const tree = changes.reduce<unknown>(
    (node, { path, value }) => assign(node, path, value),
    merge(base, written),
  );
  const wasSet = (path: KeyPath): boolean =>
    changes.some((change) => change.path.every((key, i) => i >= path.length || key === path[i]));
  return { tree: tree as Tree, locate: (path) => (wasSet(path) ? '--set' : inFile(path)) };
}

/** The settings as written and merged, before validation. */
export function readSettings(sources: ConfigSources): Tree {
  return gather(sources).tree;
}

export function loadConfig(sources: ConfigSources): Config {
  const { tree, locate } = gather(sources);
  return parseConfig(tree, locate);
}
