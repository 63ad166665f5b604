import { ConfigError } from '../model/errors.js';
import { printable } from './text.js';

/** A file that is not what its name or its first bytes promise. */
export function malformed(name: string, problem: string): ConfigError {
  return new ConfigError(printable(`Cannot read ${name}: ${problem}.`));
}

/** A value from a file, short enough for an error message. */
export function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return (JSON.stringify(value) ?? 'nothing').slice(0, 80);
}
