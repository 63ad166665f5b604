import type { Config } from '../model/config.js';
import { ConfigError } from '../model/errors.js';
import { suppliedBy } from './devices.js';
import { explain } from './explain.js';
import { implausible } from './physics.js';
import { configSchema } from './schema/config.js';
import { sourceSchema } from './schema/source.js';
import { isTree, keyName, merge, type KeyPath, type Problem } from './tree.js';

const MAX_PROBLEMS_SHOWN = 10;

/** Validates settings and fills in defaults. `locate` says where a key was written, for errors. */
export function parseConfig(input: unknown, locate?: (path: KeyPath) => string | undefined): Config {
  const refusal = (problems: Problem[]): ConfigError => {
    const lines = problems
      .slice(0, MAX_PROBLEMS_SHOWN)
      .map(({ path, message }) => `${[locate?.(path), keyName(path), message].filter(Boolean).join(': ')}.`);
    if (problems.length > lines.length) lines.push(`And ${problems.length - lines.length} more.`);
    return new ConfigError(lines.join('\n'));
  };
  if (!isTree(input))
    throw refusal([
      { path: [], message: 'expected a configuration: an object with keys such as radar and source' },
    ]);

  const source = sourceSchema.safeParse(input.source);
  if (!source.success && input.source !== undefined) {
    throw refusal(explain(configSchema, input, source.error.issues, ['source']));
  }
  const whole = source.success ? merge(suppliedBy(source.data), input) : input;
  const parsed = configSchema.safeParse(whole);
  if (!parsed.success) throw refusal(explain(configSchema, whole, parsed.error.issues));
  const config = parsed.data;
  const problems = config.radar ? implausible(config.radar, config.samples) : [];
  if (problems.length > 0) throw refusal(problems);
  return config;
}
