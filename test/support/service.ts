import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { subscribe } from '../../src/service/subscribe.js';
import { scratchFolder, startChirpd, until } from './processes.js';

/** A light profile: 0.39 m cells to 25 m, ±12 m/s, four channels. */
export const SMALL_RADAR = {
  startFrequency: 77e9,
  slope: 30e12,
  sampleRate: 5e6,
  samplesPerChirp: 64,
  chirpsPerTx: 32,
  chirpInterval: 80e-6,
  frameInterval: 0.05,
  rx: [0, 1, 2, 3].map((i) => [0, i * 0.00195, 0]),
};

export const STILL_TARGET = { targets: [{ position: [9, 3, 0], snr: 35 }] };

/** Ports that the system chooses, so that tests can run side by side. */
export const ANY_PORTS = { publish: { endpoint: 'tcp://127.0.0.1:*' }, http: { port: 0 } };

export const QUIET = { info() {}, warn() {}, error() {} };

export function configFile(config) {
  const file = join(scratchFolder(), 'radar.json');
  writeFileSync(file, JSON.stringify(config));
  return file;
}

export const logOf = (running) =>
  running.stderr
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

/** `chirpd run` in a process of its own, with the addresses that it logged. */
export async function serve(settings = {}, args = [], options?) {
  const config = { radar: SMALL_RADAR, scene: STILL_TARGET, ...ANY_PORTS, ...settings };
  const running = startChirpd(['run', configFile(config), ...args], options);
  const logged = (key) =>
    until(() => {
      if (running.child.exitCode) throw new Error(running.stderr);
      return logOf(running).find((line) => line[key])?.[key];
    });
  return Object.assign(running, { endpoint: await logged('endpoint'), url: await logged('url') });
}

/** A list that fills with what a service publishes. */
export function collect(endpoint, options?) {
  const messages = [];
  const subscription = subscribe(endpoint, options);
  const reading = (async () => {
    for await (const message of subscription) messages.push(message);
  })();
  onTestFinished(() => (subscription.close(), reading));
  return messages;
}

/** Unlike fetch, it sends any Host and leaves the path as it is. */
export function ask(url, path, options = {}) {
  return new Promise((resolve, reject) => {
    request(url, { path, agent: false, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ code: response.statusCode, headers: response.headers, body });
    })
      .on('error', reject)
      .end();
  });
}
