/** Checks for the library's public functions. Each error names the argument, what was expected and what came. */
import { inspect } from 'node:util';
import { closest, distance } from 'fastest-levenshtein';

/** A plain or typed array of numbers. */
export type Numbers = ArrayLike<number>;

export class ArgumentError extends RangeError {
  /** `argument` is a path such as `measurements[2].range`. */
  constructor(
    readonly argument: string,
    readonly problem: string,
  ) {
    super(`${argument}: ${problem}`);
  }
}

export function invalid(name: string, expected: string, got: unknown): ArgumentError {
  const shown = inspect(got, {
    depth: 2,
    maxArrayLength: 9,
    maxStringLength: 40,
    compact: true,
    breakLength: Infinity,
  });
  return new ArgumentError(
    name,
    `expected ${expected}, got ${shown.length > 200 ? `${shown.slice(0, 200)}…` : shown}`,
  );
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** Checks one value and returns it in the form that the code works with. */
export type Check<T> = (name: string, value: unknown) => T;

function numberCheck(expected: string, holds: (value: number) => boolean): Check<number> {
  return (name, value) => {
    if (typeof value !== 'number' || !holds(value)) throw invalid(name, expected, value);
    return value;
  };
}

export const finite = numberCheck('a finite number', Number.isFinite);
export const positive = numberCheck('a positive number', (x) => x > 0 && x < Infinity);
export const nonNegative = numberCheck('a number of 0 or more', (x) => x >= 0 && x < Infinity);
export const decibels = numberCheck('a level in dB', (x) => x < Infinity);

export const between = (min: number, max: number, unit: string): Check<number> =>
  numberCheck(`a number from ${min} to ${max} ${unit}`, (x) => x >= min && x <= max);

/** Keeps a slip of the pen from taking all memory. */
export const MAX_LENGTH = 2 ** 26;

export const integer = (min: number, max = MAX_LENGTH): Check<number> =>
  numberCheck(`an integer from ${min} to ${max}`, (x) => Number.isInteger(x) && x >= min && x <= max);

export const flag: Check<boolean> = (name, value) => {
  if (typeof value !== 'boolean') throw invalid(name, 'true or false', value);
  return value;
};

export function oneOf<const T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (!choices.includes(value as T)) throw invalid(name, `one of '${choices.join("', '")}'`, value);
  return value as T;
}

/** A slip of the pen, or else the same noun with a word more or less: slope for sweepSlope. */
function likelyKey(key: string, known: readonly string[]): string | undefined {
  const near = closest(key, known);
  const edits = distance(key, near);
  if (edits <= 2) return near;
  const endsIn = (long: string, short: string) => long.toLowerCase().endsWith(short.toLowerCase());
  const sameNoun = known.find((each) => endsIn(each, key) || endsIn(key, each));
  return sameNoun ?? (edits <= key.length / 2 ? near : undefined);
}

/** A misspelt option would otherwise fall back to its default unnoticed. */
export function checkKeys(
  name: string,
  value: unknown,
  known: readonly string[],
  ignored: readonly string[] = [],
): void {
  if (!isRecord(value)) throw invalid(name, `an object with any of ${known.join(', ')}`, value);
  for (const key of Object.keys(value)) {
    if (known.includes(key) || ignored.includes(key) || value[key] === undefined) continue;
    const near = likelyKey(key, known);
    const hint = near ? ` (did you mean '${near}'?)` : '';
    throw new ArgumentError(
      name,
      `expected only the keys ${known.join(', ')}, got the unknown key '${key}'${hint}`,
    );
  }
}

/** A list of `length` entries, or of at least one. */
export function listOf<T>(name: string, value: unknown, check: Check<T>, length?: number): T[] {
  if (!isList(value) || (length === undefined ? value.length === 0 : value.length !== length)) {
    throw invalid(
      name,
      length === undefined ? 'a list that is not empty' : `a list of length ${length}`,
      value,
    );
  }
  return Array.from(value, (entry, i) => check(`${name}[${i}]`, entry));
}

/** One number or a list of them. */
export function numbers(name: string, value: unknown, check: Check<number>): number[] {
  return isList(value) ? listOf(name, value, check) : [check(name, value)];
}

/** Two numbers, or one that stands for both. */
export function pair(name: string, value: unknown, check: Check<number>): [number, number] {
  const list = numbers(name, value, check);
  if (list.length > 2) throw invalid(name, 'one number or a pair', value);
  return [list[0], list[list.length - 1]];
}

export function rising(name: string, value: unknown, check: Check<number>, minLength: number): number[] {
  const list = listOf(name, value, check);
  if (list.length < minLength || list.some((entry, i) => i > 0 && entry <= list[i - 1])) {
    throw invalid(name, `at least ${minLength} values in strictly increasing order`, value);
  }
  return list;
}

export function interval(name: string, value: unknown, check: Check<number>): [number, number] {
  const [low, high] = listOf(name, value, check, 2);
  if (low >= high) throw invalid(name, '[low, high] with low below high', value);
  return [low, high];
}

/** Shares a single entry among `count` users. */
export function spread<T>(name: string, list: T[], count: number, each: string): T[] {
  if (list.length === count) return list;
  if (list.length === 1) return new Array<T>(count).fill(list[0]);
  throw new ArgumentError(name, `expected 1 entry or ${count} (one for each ${each}), got ${list.length}`);
}
