// Builds the SIMD addon when the package is installed. A failure only warns: chirpd then runs on its TypeScript
// kernels. With --force it builds even where a prebuilt binary loads, and a failure is an error.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, freemem } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const force = process.argv.includes('--force');
const nodeDir = process.env.npm_config_nodedir ?? dirname(dirname(process.execPath));
const headers = join(nodeDir, 'include', 'node');
const compiler = process.env.CXX ?? 'c++';

/**
 * Returns what went wrong, or undefined.
 * @param {string} command
 * @param {string[]} args
 */
function attempt(command, args) {
  const { error, status, stderr } = spawnSync(command, args, {
    cwd: root,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  if (error) return error.message;
  return status === 0 ? undefined : `${command} failed:\n${stderr.trim().split('\n').slice(-25).join('\n')}`;
}

/**
 * In a process of its own, since a binary for another system can do worse than throw.
 * @param {string} path
 */
function loads(path) {
  return existsSync(path) && !attempt(process.execPath, ['-e', 'require(process.argv[1])', path]);
}

function buildWithNodeGyp() {
  // A compiler takes up to 500 MB, which a small board has only once.
  const jobs = Math.max(1, Math.min(availableParallelism(), Math.floor(freemem() / 5e8)));
  const args = ['rebuild', `--jobs=${jobs}`, '--loglevel=error'];
  // Otherwise node-gyp downloads the headers.
  if (existsSync(join(headers, 'common.gypi'))) args.push(`--nodedir=${nodeDir}`);
  const bundled = join(
    dirname(process.execPath),
    '../lib/node_modules/npm/node_modules/node-gyp/bin/node-gyp.js',
  );
  const script = [process.env.npm_config_node_gyp, bundled].find((path) => path && existsSync(path));
  return script ? attempt(process.execPath, [script, ...args]) : attempt('node-gyp', args);
}

/** For a machine that has a compiler, but not the Python and make that node-gyp needs. */
function buildWithCompiler() {
  const [target] = JSON.parse(readFileSync(join(root, 'binding.gyp'), 'utf8')).targets;
  const addonApi = dirname(createRequire(import.meta.url).resolve('node-addon-api'));
  const [command, ...flags] = compiler.trim().split(/\s+/);
  mkdirSync(join(root, 'build/Release'), { recursive: true });
  return attempt(command, [
    ...flags,
    ...['-std=c++17', '-shared', '-fPIC', '-pthread', `-I${headers}`, `-I${addonApi}`],
    ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
    ...target.cflags_cc,
    ...Array.from(target.defines, (define) => `-D${define}`),
    ...target.sources,
    ...['-o', 'build/Release/chirpd.node'],
  ]);
}

function build() {
  if (process.platform === 'win32' || !['x64', 'arm64'].includes(process.arch)) {
    return `it is for Linux and macOS on x64 and arm64, not ${process.platform} on ${process.arch}`;
  }
  console.error('chirpd: compiling the SIMD addon, which takes a minute or more.');
  const failure = buildWithNodeGyp();
  return failure && existsSync(join(headers, 'node_api.h')) ? buildWithCompiler() : failure;
}

if (force || !loads(join(root, 'prebuilds', `${process.platform}-${process.arch}`, 'chirpd.node'))) {
  let failure;
  try {
    failure = build();
  } catch (error) {
    failure = String(error);
  }
  if (failure) {
    console.error(
      `chirpd: the SIMD addon was not built: ${failure}\n` +
        'chirpd still runs, on its slow TypeScript kernels. For the fast ones, install a C++17 compiler ' +
        '(on Debian: apt install g++ make python3), then run: npm rebuild chirpd',
    );
    if (force) process.exitCode = 1;
  }
}
