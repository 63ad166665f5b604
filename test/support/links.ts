import { onTestFinished } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { openSource } from '../../src/frontends/open.js';
import { SerialLink } from '../../src/frontends/serial-link.js';
import { Random } from '../../src/math/random.js';
import { frameBytes } from '../../src/model/samples.js';
import { terminalPair } from './processes.js';

/** 4 chirps × 2 RX × 16 samples: 512 bytes a frame. */
export const TINY_RADAR = {
  startFrequency: 77e9,
  slope: 30e12,
  sampleRate: 10e6,
  samplesPerChirp: 16,
  chirpsPerTx: 4,
  chirpInterval: 40e-6,
  frameInterval: 0.02,
  rx: [
    [0, 0, 0],
    [0, 0.00195, 0],
  ],
};

export const linkConfig = (source, rest = {}) => parseConfig({ radar: TINY_RADAR, source, ...rest });

export function randomBytes(length, ...seeds) {
  const random = new Random(...seeds);
  return Buffer.from(Array.from({ length }, () => random.integer(256)));
}

/** Samples that differ from frame to frame. */
export const samplesOf = (config, number) => randomBytes(frameBytes(config.radar, config.samples), 9, number);

/** Keeps what a framer or a source reports. */
export function collector() {
  const got = { frames: [], damaged: [], misshapen: [], warnings: [], states: [], lost: 0 };
  const sink = {
    frame({ release, ...frame }) {
      got.frames.push({ ...frame, data: Buffer.from(frame.data) });
      release?.();
    },
    damaged: (reason) => got.damaged.push(reason),
    misshapen: (reason) => got.misshapen.push(reason),
    warn: (message) => got.warnings.push(message),
    lost: (frames) => (got.lost += frames),
    state: (state, detail) => got.states.push({ state, detail }),
  };
  return { got, sink };
}

/** Runs `task(signal)` until `stop()` or the end of the test. */
export function background(task) {
  const controller = new AbortController();
  const done = task(controller.signal);
  const ended = done.catch(() => {});
  onTestFinished(() => (controller.abort(), ended));
  return { done, stop: () => (controller.abort(), done) };
}

export function startSource(config) {
  const { got, sink } = collector();
  return { got, ...background((signal) => openSource(config)(sink, signal)) };
}

/** The bytes that `task` copies or reads through Buffer's methods: a measure of work that no load disturbs. */
export function bufferWork(task) {
  let bytes = 0;
  const costs = { copy: (copied) => copied, readUInt8: () => 1, readBigUInt64LE: () => 8 };
  const originals = Object.keys(costs).map((name) => [name, Buffer.prototype[name]]);
  for (const [name, original] of originals) {
    Buffer.prototype[name] = function (...values) {
      const result = original.apply(this, values);
      bytes += costs[name](result);
      return result;
    };
  }
  try {
    task();
  } finally {
    Object.assign(Buffer.prototype, Object.fromEntries(originals));
  }
  return bytes;
}

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** Cuts `bytes` into pieces of the given sizes, used over and over. */
export function cut(bytes, sizes) {
  const pieces = [];
  for (let at = 0, i = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + sizes[i++ % sizes.length]));
  return pieces;
}

/**
 * A device on a pseudo-terminal that knows only literal bytes. `script` is a list of [request, answer], where the
 * answer is bytes or a function of the number of times asked. `heard` lists the requests, and `write` speaks unasked.
 */
export async function scriptedDevice(script) {
  const { device, host } = await terminalPair();
  const link = await SerialLink.open({ path: device, baudRate: 115200 });
  const heard = [];
  background(async (signal) => {
    let pending = Buffer.alloc(0);
    try {
      while (!signal.aborted) {
        pending = Buffer.concat([pending, (await link.read(1, signal)) ?? Buffer.alloc(0)]);
        const next = () =>
          script.find(([request]) => hex(request).equals(pending.subarray(0, hex(request).length)));
        for (let entry = next(); entry; entry = next()) {
          const [request, answer] = entry;
          pending = pending.subarray(hex(request).length);
          const times = heard.filter((earlier) => earlier === request).length;
          heard.push(request);
          const reply = typeof answer === 'function' ? answer(times) : answer;
          if (reply) await link.write(reply);
        }
      }
    } finally {
      await link.close();
    }
  });
  return { path: host, heard, write: (bytes) => link.write(bytes) };
}

export const wordsOf = (data, Type = Uint16Array) => [...new Type(new Uint8Array(data).buffer)];
