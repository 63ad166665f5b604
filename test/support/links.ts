import { onTestFinished } from 'vitest';
import { parseConfig } from '../../src/config/parse.js';
import { openSource } from '../../src/frontends/open.js';
import { Random } from '../../src/math/random.js';
import { frameBytes } from '../../src/model/samples.js';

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
