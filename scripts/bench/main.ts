/** npm run bench [part...]: the figures of docs/performance.md. */
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { activeKernel, kernelWarning } from '../../src/kernels/addon.js';
import { hazards, scaling, sharedFrames, stages, transform } from './chain.js';
import { pinned } from './pin.js';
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

const asked = process.argv.slice(2);
const unknown = asked.find((part) => !Object.hasOwn(PARTS, part));
if (asked[0] === '--here') {
  await PARTS[asked[1]]();
} else if (unknown) {
  console.error(`There is no part ${unknown}. Choose from ${Object.keys(PARTS).join(', ')}.`);
  process.exitCode = 2;
} else {
  const pin = pinned();
  console.log(
    `${cpus()[0]?.model}, Node ${process.versions.node}, ${activeKernel()} kernel${pin.length ? '' : ', not pinned'}`,
  );
  if (kernelWarning()) console.log(kernelWarning());
  // A process each, so that none inherits another's compiled code or garbage.
  for (const part of asked.length > 0 ? asked : USUAL) {
    const [command, ...args] = [...(part in PINNED ? pin : []), process.execPath, ...process.execArgv];
    // The sender's own collections would be timed as the service's.
    if (part === 'live') args.push('--single-threaded-gc', '--no-memory-reducer');
    const { status } = spawnSync(command, [...args, process.argv[1], '--here', part], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}
