import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { codeOf, ConfigError, messageOf } from '../../model/errors.js';
import { print } from '../terminal.js';

export function register(program: Command): void {
  program
    .command('keys')
    .description('make a ZeroMQ CURVE key pair, and print its public key')
    .argument('<file>', 'the new key file, readable by you alone')
    .action(async (file: string) => {
      const { publicKey, secretKey } = (await import('zeromq')).curveKeyPair();
      try {
        writeFileSync(file, `${JSON.stringify({ publicKey, secretKey }, null, 2)}\n`, {
          flag: 'wx',
          mode: 0o600,
        });
      } catch (error) {
        const reason =
          codeOf(error) === 'EEXIST' ? 'it exists already. Choose another name' : messageOf(error);
        throw new ConfigError(`Cannot write the key file ${file}: ${reason}.`);
      }
      await print(`${JSON.stringify({ publicKey })}\n`);
    });
}
