import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { isTree, valueAt, type KeyPath, type Problem } from './tree.js';

type Schema = z.core.$ZodType;

/** The object, list and tuple schemas that `schema` stands for, given the value that it met. */
function containers(schema: Schema, value: unknown): Schema[] {
  if (schema instanceof z.ZodUnion) {
    const key = schema instanceof z.ZodDiscriminatedUnion ? schema.def.discriminator : undefined;
    const chosen = (option: Schema): boolean =>
      key === undefined ||
      !(option instanceof z.ZodObject) ||
      z.safeParse(option.shape[key] as Schema, valueAt(value, [key])).success;
    return schema.options.flatMap((option) => containers(option, value)).filter(chosen);
  }
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap((side) => containers(side, value));
  if (schema instanceof z.ZodLazy) return containers(schema.unwrap(), value);
  const { def } = schema._zod;
  return 'innerType' in def ? containers(def.innerType as Schema, value) : [schema];
}

function keysAt(schema: Schema, value: unknown, path: KeyPath): string[] {
  return containers(schema, value).flatMap((container) => {
    const shape = container instanceof z.ZodObject ? (container.shape as Record<PropertyKey, Schema>) : {};
    if (path.length === 0) return Object.keys(shape);
    const child = container instanceof z.ZodArray ? container.element : shape[path[0]];
    return child ? keysAt(child, valueAt(value, [path[0]]), path.slice(1)) : [];
  });
}

function show(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

const KINDS: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a section of keys',
};

function expectation(issue: z.core.$ZodIssue, value: unknown): string {
  switch (issue.code) {
    case 'invalid_type': {
      const withUnit = issue.expected === 'number' && typeof value === 'string';
      const kind = KINDS[issue.expected] ?? issue.expected;
      return `expected ${withUnit ? 'a plain number in SI units, such as 77e9 or 0.05' : kind}`;
    }
    case 'invalid_value':
      return `expected one of ${issue.values.map(String).join(', ')}`;
    case 'too_small':
    case 'too_big': {
      const [limit, closed, open] =
        issue.code === 'too_small'
          ? [issue.minimum, 'at least', 'more than']
          : [issue.maximum, 'at most', 'less than'];
      const unit = issue.origin === 'array' ? ' entries' : issue.origin === 'string' ? ' characters' : '';
      return `expected ${issue.inclusive === false ? open : closed} ${limit}${unit}`;
    }
    default:
      return issue.message.replace(/^Invalid discriminator value\. Expected/, 'expected').replace(/\.$/, '');
  }
}

/** Rewords zod's findings: what was expected, what came, and the nearest key to a misspelt one. */
export function explain(
  schema: Schema,
  input: unknown,
  issues: z.core.$ZodIssue[],
  base: KeyPath = [],
): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...base, ...issue.path];
    const value = valueAt(input, path);
    if (issue.code === 'unrecognized_keys') {
      const known = [...new Set(keysAt(schema, input, path))].filter((key) => key !== '$schema');
      const lower = known.map((key) => key.toLowerCase());
      return issue.keys.map((key) => {
        const nearest = known[lower.indexOf(closest(key.slice(0, 100).toLowerCase(), lower))];
        return {
          path: [...path, key],
          message: `unknown key. Did you mean ${nearest}? Known here: ${known.join(', ')}`,
        };
      });
    }
    if (issue.code === 'invalid_union' && issue.errors.length > 0) {
      // The alternative that the user meant is the one of the right kind with the fewest faults.
      const wrongKind = (found: z.core.$ZodIssue): boolean =>
        found.code === 'invalid_type' && found.path.length === 0;
      const cost = (found: z.core.$ZodIssue[]): number => (found.some(wrongKind) ? 1e9 : found.length);
      return explain(schema, input, issue.errors.toSorted((a, b) => cost(a) - cost(b))[0], path);
    }
    const expected = expectation(issue, value);
    if (value === undefined) return [{ path, message: `missing; ${expected}` }];
    // Errors reach logs, where a secret has no place.
    const unsaid = path.at(-1) === 'token' || (isTree(value) && issue.code === 'custom');
    return [{ path, message: unsaid ? expected : `${expected}, got ${show(value)}` }];
  });
}
