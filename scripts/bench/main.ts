/** npm run bench [part...]: the figures of docs/performance.md. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { activeKernel, kernelWarning } from '../../src/kernels/addon.js';
import { hazards, scaling, sharedFrames, stages, transform } from './chain.js';
import { threadedProcess, wholeProcess } from './process.js';
import { live, memory } from './service.js';

const PINNED = { stages, transform, process: wholeProcess, scaling, hazards };
const PARTS: Record<string, () => unknown> = {
  ...PINNED,
  threads: () => threadedProcess().then(sharedFrames),
  live,
  memory,
};
/** `memory` takes minutes, and runs only when it is named. */
const USUAL = Object.keys(PARTS).filter((part) => part !== 'memory');

/** The command that holds a process to the last core that this one may use, where there is such a command. */
function pin(): string[] {
  if (spawnSync('taskset', ['--version']).status !== 0) return [];
  const core = /Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  return core ? ['taskset', '-c', core] : [];
}

const asked = process.argv.slice(2);
const unknown = asked.find((part) => !Object.hasOwn(PARTS, part));
if (asked[0] === '--here') {
  await PARTS[asked[1]]();
} else if (unknown) {
  console.error(`There is no part ${unknown}. Choose from ${Object.keys(PARTS).join(', ')}.`);
  process.exitCode = 2;
} else {
  const pinned = pin();
  console.log(
    `${cpus()[0]?.model}, Node ${process.versions.node}, ${activeKernel()} kernel${pinned.length ? '' : ', not pinned'}`,
  );
  if (kernelWarning()) console.log(kernelWarning());
  // A process each, so that none inherits another's compiled code or garbage.
  for (const part of asked.length > 0 ? asked : USUAL) {
    const [command, ...args] = [...(part in PINNED ? pinned : []), process.execPath, ...process.execArgv];
    // The sender's own collections must leave the service a core.
    if (part === 'live') args.push('--single-threaded-gc', '--no-memory-reducer');
    const { status } = spawnSync(command, [...args, process.argv[1], '--here', part], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}
