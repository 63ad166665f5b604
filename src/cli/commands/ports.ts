import type { Command } from 'commander';
import { printable } from '../../formats/text.js';
import { listPorts, type PortInfo } from '../../frontends/ports.js';
import { print } from '../terminal.js';

function describe({ path, stablePath, usb, product, board, hint }: PortInfo): string {
  const heading = [path.padEnd(14), usb, board ?? product].filter(Boolean).join('  ').trimEnd();
  return printable([heading, stablePath, hint].filter(Boolean).join('\n    '));
}

async function ports({ json }: { json?: boolean }): Promise<void> {
  const found = await listPorts();
  const format = json || !process.stdout.isTTY ? (port: PortInfo) => JSON.stringify(port) : describe;
  await print(found.map((port) => `${format(port)}\n`).join(''));
  if (found.length === 0) process.stderr.write('No serial ports. Check the cable: some carry power alone.\n');
}

export function register(program: Command): void {
  program
    .command('ports')
    .description('list serial ports, and name the boards that are known')
    .option('--json', 'JSON on a terminal too')
    .action(ports);
}
