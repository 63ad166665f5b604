import type { z } from 'zod';
import { calibrationMismatch } from '../model/calibration.js';
import type { Config } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import { suppliedBy } from './devices.js';
import { explain } from './explain.js';
import { implausible } from './physics.js';
import { configSchema } from './schema/config.js';
import { sourceSchema } from './schema/source.js';
import { isTree, keyName, merge, type KeyPath, type Problem } from './tree.js';

const MAX_PROBLEMS_SHOWN = 10;

/** Where a key was written, for errors. */
export type Locate = (path: KeyPath) => string | undefined;

function refusalOf(problems: Problem[], locate?: Locate): ConfigError {
  const lines = problems
    .slice(0, MAX_PROBLEMS_SHOWN)
    .map(({ path, message }) => `${[locate?.(path), keyName(path), message].filter(Boolean).join(': ')}.`);
  if (problems.length > lines.length) lines.push(`And ${problems.length - lines.length} more.`);
  return new ConfigError(lines.join('\n'));
}

/** Validates options that are no part of a configuration, with errors in the same words. */
export function parseOptions<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const parsed = schema.safeParse(input);
  if (!parsed.success) throw refusalOf(explain(schema, input, parsed.error.issues));
  return parsed.data;
}

/** Validates settings and fills in defaults. */
export function parseConfig(input: unknown, locate?: Locate): Config {
  const refusal = (problems: Problem[]): ConfigError => refusalOf(problems, locate);
  if (!isTree(input))
    throw refusal([
      { path: [], message: 'expected a configuration: an object with keys such as radar and source' },
    ]);

  const source = sourceSchema.safeParse(input.source);
  if (!source.success && input.source !== undefined) {
    throw refusal(explain(configSchema, input, source.error.issues, ['source']));
  }
  const whole = source.success ? merge(suppliedBy(source.data, input), input) : input;
  const parsed = configSchema.safeParse(whole);
  if (!parsed.success) throw refusal(explain(configSchema, whole, parsed.error.issues));
  const config = parsed.data;
  const problems = config.radar ? implausible(config.radar, config.samples) : [];
  const mismatch =
    config.radar && config.calibration && calibrationMismatch(config.calibration, config.radar);
  if (mismatch) problems.push({ path: ['calibration'], message: mismatch });
  if (problems.length > 0) throw refusal(problems);
  return config;
}
