// Runs the service against an emulated front end under seeded random faults, and reports memory, descriptors and
// losses. It reads /proc, so it needs Linux. Usage: npm run soak -- [--minutes 10] [--seed 1]
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { WebSocket } from 'ws';
import { Subscriber } from 'zeromq';
import { BUILT_IN } from '../src/config/built-in.js';
import { Random } from '../src/math/random.js';
import type { StatusMessage } from '../src/model/status.js';
import { subscribe } from '../src/service/subscribe.js';

/** What the last third of the run may hold beyond the middle third, at its least. */
const MEMORY_GROWTH_MB = 15;
const DESCRIPTOR_GROWTH = 2;
/** ms in which tracks must be confirmed again after a fault. */
const RECOVERY = 15_000;

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '10' }, seed: { type: 'string', default: '1' } },
});
const [minutes, seed] = [Number(values.minutes), Number(values.seed)];
if (!(minutes >= 1) || !Number.isInteger(seed)) {
  console.error(
    `Expected --minutes of 1 or more and a whole --seed, got ${values.minutes} and ${values.seed}.`,
  );
  process.exit(2);
}
const random = new Random(seed);
const folder = mkdtempSync(join(tmpdir(), 'chirpd-soak-'));
const [file, endpoint] = [join(folder, 'soak.json'), `ipc://${folder}/messages`];
const rate = 0.002;
writeFileSync(
  file,
  JSON.stringify({
    ...BUILT_IN,
    source: { type: 'zeromq', endpoint: `ipc://${folder}/samples` },
    faults: {
      seed,
      loseBytes: rate,
      flipBytes: rate,
      repeatBytes: rate,
      losePackets: rate,
      reorderPackets: rate,
    },
    publish: { endpoint },
    http: { port: 0 },
  }),
);

const children = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

function chirpd(command: 'run' | 'simulate'): ChildProcess {
  const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
  const stderr = command === 'run' ? 'pipe' : 'ignore';
  const child = spawn(process.execPath, [main, command, file], { stdio: ['ignore', 'ignore', stderr] });
  children.add(child.on('exit', () => children.delete(child)));
  return child;
}

const service = chirpd('run');
const exited = once(service, 'exit') as Promise<[number | null]>;
let frontEnd = chirpd('simulate');
let url = '';
const problems = new Set<string>();
createInterface(service.stderr as NodeJS.ReadableStream).on('line', (line) => {
  url = /"url":"(.*?)"/.exec(line)?.[1] ?? url;
  if (!/^\{"level":"(info|warn)"/.test(line) && problems.size < 20) problems.add(line);
});

let status: StatusMessage | undefined;
let trackedAt = -Infinity;
const messages = subscribe(endpoint, { types: ['status', 'tracks'] });
void (async () => {
  for await (const message of messages) {
    if (message.type === 'status') {
      const { frames } = (status = message);
      if (frames.in !== frames.processed + frames.dropped + frames.damaged)
        problems.add('The frames do not add up.');
    } else if (message.tracks.some((track) => track.status === 'confirmed')) trackedAt = performance.now();
  }
})();

async function recovers(): Promise<boolean> {
  const since = performance.now();
  while (trackedAt < since + 1000 && performance.now() < since + RECOVERY) await sleep(100);
  return trackedAt >= since + 1000;
}

const pause = (): Promise<void> => sleep(500 + 3000 * random.uniform());
async function freeze(child: ChildProcess): Promise<void> {
  child.kill('SIGSTOP');
  await pause();
  child.kill('SIGCONT');
}
async function view(stalled: boolean): Promise<void> {
  const viewer = new WebSocket(`${url.replace('http', 'ws')}live`);
  await once(viewer, 'open');
  if (stalled) viewer.pause();
  await pause();
  viewer.terminate();
}
const faults: Record<string, () => Promise<void>> = {
  async 'front end killed'() {
    frontEnd.kill('SIGKILL');
    await pause();
    frontEnd = chirpd('simulate');
  },
  'front end frozen': () => freeze(frontEnd),
  'service frozen': () => freeze(service),
  viewer: () => view(false),
  'stalled viewer': () => view(true),
  async 'stalled subscriber'() {
    const socket = new Subscriber({ linger: 0, receiveHighWaterMark: 1 });
    socket.connect(endpoint);
    socket.subscribe();
    await pause();
    socket.close();
  },
};

const samples: { memory: number; descriptors: number }[] = [];
const start = performance.now();
const elapsed = (): number => (performance.now() - start) / 60_000;
const row = (cells: unknown[]): void => console.log(cells.map((cell) => String(cell).padStart(12)).join(' '));
row(['minute', 'memory MB', 'descriptors', 'in', 'processed', 'dropped', 'damaged', 'lost', 'after']);
for (let fault = 'start'; elapsed() < minutes;) {
  if (!(await recovers())) problems.add(`No confirmed track after: ${fault}.`);
  if (!children.has(service)) break;
  const memory =
    Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${service.pid}/status`, 'utf8'))?.[1]) / 1024;
  const descriptors = readdirSync(`/proc/${service.pid}/fd`).length;
  samples.push({ memory, descriptors });
  row([elapsed().toFixed(1), memory.toFixed(0), descriptors, ...Object.values(status?.frames ?? {}), fault]);
  fault = Object.keys(faults)[Math.floor(random.uniform() * Object.keys(faults).length)];
  await faults[fault]();
}

service.kill('SIGTERM');
const [code] = await exited;
if (code !== 0) problems.add(`The service exited with ${code}.`);
for (const [key, limit] of [
  ['memory', MEMORY_GROWTH_MB],
  ['descriptors', DESCRIPTOR_GROWTH],
] as const) {
  const [middle, last] = [1, 2].map((third) => {
    const part = samples.slice((third * samples.length) / 3, ((third + 1) * samples.length) / 3);
    return Math.min(...part.map((sample) => sample[key]));
  });
  console.log(`Least ${key}: ${middle.toFixed(0)} in the middle third, ${last.toFixed(0)} in the last.`);
  if (last - middle > limit) problems.add(`The ${key} grew by more than ${limit}.`);
}
console.log(problems.size > 0 ? [...problems].join('\n') : `Passed, through ${samples.length} faults.`);
process.exit(problems.size > 0 ? 1 : 0);
