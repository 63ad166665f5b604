#!/usr/bin/env node
import { readdirSync, readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { codeOf, ConfigError, messageOf } from '../model/errors.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
const program = new Command('chirpd')
  .description('FMCW radar service: raw sweeps in; detections, tracks and hypotheses out')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

// Only the command asked for is loaded, which keeps start-up short on a small board.
const folder = new URL('commands/', import.meta.url);
const files = readdirSync(folder).filter((file) => file.endsWith('.js'));
const asked = files.filter((file) => file === `${process.argv[2]}.js`);
for (const file of asked.length > 0 ? asked : files) {
  const { register } = (await import(new URL(file, folder).href)) as { register: (program: Command) => void };
  register(program);
}

// A reader such as `head` that has seen enough is no failure. The commands see it and finish.
process.stdout.on('error', (error: Error) => {
  if (codeOf(error) === 'EPIPE') return;
  process.stderr.write(`chirpd: cannot write to standard output: ${error.message}\n`);
  process.exitCode = 1;
});
process.stderr.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`chirpd: ${messageOf(error)}\n`);
    if (process.env.CHIRPD_LOG === 'debug') console.error(error);
    process.exitCode = error instanceof ConfigError ? 2 : 1;
  }
}
