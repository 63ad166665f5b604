import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const root = fileURLToPath(new URL('../../', import.meta.url));

/** Polls until `condition` gives something truthy, and returns it. */
export const until = (condition, timeout = 60_000) => vi.waitUntil(condition, { timeout, interval: 20 });

/** A folder that is removed after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'chirpd-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a program that is killed after the test. `stdout` and `stderr` grow as it runs. */
export function launch(command, args, { input, env, ...options } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: new Promise((resolve) => child.on('close', (code, signal) => resolve(code ?? signal))),
    /** The whole JSON lines printed so far, of one type if given. */
    messages: (type?) =>
      running.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line))
        .filter((message) => !type || message.type === type),
    stop: (signal = 'SIGTERM') => (child.kill(signal), running.exited),
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (running.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (running.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  onTestFinished(() => running.stop('SIGKILL'));
  return running;
}

export const startChirpd = (args, options?) =>
  launch(process.execPath, [join(root, 'dist/cli/main.js'), ...args], options);

/** Runs a chirpd command to its end: `{ code, stdout, stderr, messages(type) }`. */
export async function runChirpd(args, options?) {
  const running = startChirpd(args, options);
  const code = await running.exited;
  return { ...running, code };
}

export function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

export const freeEndpoint = async () => `tcp://127.0.0.1:${await freePort()}`;

/** Two joined pseudo-terminals, through socat. `stop()` is an unplug. */
export async function terminalPair(folder = scratchFolder()) {
  const [device, host] = [join(folder, 'device'), join(folder, 'host')];
  const socat = launch('socat', [`pty,raw,echo=0,link=${device}`, `pty,raw,echo=0,link=${host}`]);
  await until(() => existsSync(device) && existsSync(host));
  return { device, host, stop: socat.stop };
}
