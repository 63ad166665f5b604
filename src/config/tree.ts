/** Settings as written, before validation. */
export type Tree = Record<string, unknown>;
export type KeyPath = readonly PropertyKey[];

/** Something wrong with one setting. */
export interface Problem {
  path: KeyPath;
  message: string;
}

export function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function valueAt(tree: unknown, path: KeyPath): unknown {
  return path.reduce((node, key) => (node as Record<PropertyKey, unknown> | undefined)?.[key], tree);
}

export function keyName(path: KeyPath): string {
  return path
    .map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`))
    .join('');
}

/** `over` wins. Sections merge key by key; lists are replaced whole. */
export function merge(under: Tree, over: Tree): Tree {
  const given = Object.entries(over).filter(([, value]) => value !== undefined);
  const merged = given.map(([key, value]): [string, unknown] => {
    const below = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isTree(value) && isTree(below) ? merge(below, value) : value];
  });
  return { ...under, ...Object.fromEntries(merged) };
}
