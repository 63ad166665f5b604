import { InvalidArgumentError, Option } from 'commander';

/** Gives `options.set`, for `loadConfig({ overrides })`. */
export function setOption(): Option {
  return new Option('--set <key.path=value>', 'change one setting; may be repeated').argParser(
    (text: string, earlier: string[] | undefined) => [...(earlier ?? []), text],
  );
}

export function positiveInteger(text: string): number {
  const value = Number(text);
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new InvalidArgumentError('Expected a whole number of 1 or more.');
}

export function nonNegativeNumber(text: string): number {
  const value = Number(text);
  if (text.trim() !== '' && Number.isFinite(value) && value >= 0) return value;
  throw new InvalidArgumentError('Expected a number of 0 or more.');
}
