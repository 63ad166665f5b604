import { describe, expect, test } from 'vitest';
import { BUILT_IN } from '../../src/config/built-in.js';
import { parseConfig } from '../../src/config/parse.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { simulatorSource } from '../../src/simulation/source.js';
import { C, CELL, RADAR, SAMPLES, WAVELENGTH } from './measure.js';
import { decibels, energyOf, rowOf, signalOf, simulatorOf, toneOf, turnOf, valuesOf } from './measure.js';

const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

describe('every sample follows the beat equation, evaluated directly', () => {
  const target = { position: [6, 2, -1], velocity: [-25, 12, 4], snr: decibels(SAMPLES) };
  const cases = {
    'an up sweep': {},
    'a down sweep': { slope: -30e12 },
    'a triangle': { sweep: 'triangle' },
    'an echo': { signal: 'echo', basebandStart: -1e6, loopDelay: 3e-7 },
    "a triangle's echo": { signal: 'echo', sweep: 'triangle' },
  };
  test.for(Object.entries(cases))('%s', ([, changes]) => {
    const radar = { basebandStart: 0, loopDelay: 0, ...RADAR, ...changes };
    const signal = signalOf({ targets: [target] }, { radar });
    let worst = 0;
    for (let i = 0; i < SAMPLES; i++) {
      const [chirp, rx, n] = [i >> 7, (i >> 6) & 1, i & 63];
      const back = radar.sweep === 'triangle' && chirp & 2;
      const slope = back ? -radar.slope : radar.slope;
      const start = radar.startFrequency + (back ? (radar.slope * 64) / radar.sampleRate : 0);
      const t = n / radar.sampleRate;
      const at = target.position.map(
        (x, axis) => x + target.velocity[axis] * (chirp * radar.chirpInterval + t),
      );
      const delay = (distance(at, radar.tx[chirp % 2]) + distance(at, radar.rx[rx])) / C;
      // An SDR mixes with a fixed carrier: what it samples is the baseband chirp, late, and turned by the carrier.
      const carrier = radar.startFrequency - radar.basebandStart;
      const sent = t - delay - radar.loopDelay;
      const cycles =
        radar.signal === 'echo'
          ? (start - carrier) * sent + (slope * sent * sent) / 2 - carrier * delay
          : (start + slope * t) * delay - (slope * delay * delay) / 2;
      const expected = [Math.cos(2 * Math.PI * cycles), Math.sin(2 * Math.PI * cycles)];
      worst = Math.max(worst, distance(expected, signal.subarray(2 * i, 2 * i + 2)));
    }
    expect(worst).toBeLessThan(1e-4);
  });
});

test('phase rises with a receding target, and falls toward the antenna nearer to it', () => {
  const signal = signalOf({ targets: [{ range: 30 * CELL, azimuth: 20, rangeRate: 3 }] });
  const cell = (chirp, rx) => toneOf(rowOf(signal, chirp, rx), 30 / 64);
  expect(turnOf(cell(2, 0), cell(0, 0))).toBeCloseTo((4 * Math.PI * 3 * 80e-6) / WAVELENGTH, 2);
  expect(turnOf(cell(0, 1), cell(0, 0))).toBeCloseTo(
    (-2 * Math.PI * 0.00195 * Math.sin(Math.PI / 9)) / WAVELENGTH,
    2,
  );
});

describe('levels', () => {
  test('noise has the stated RMS, and is new in each frame', () => {
    const simulator = simulatorOf({ noise: 5 });
    const [first, second] = [valuesOf(simulator.next()), valuesOf(simulator.next())];
    expect(Math.sqrt(energyOf(first) / first.length) / 5).toBeCloseTo(1, 1);
    expect(energyOf(first.map((value, i) => value - second[i])) / energyOf(first) / 2).toBeCloseTo(1, 1);
  });

  test('a stated SNR is the peak over the floor of an ideal transform, for real samples too', () => {
    const scene = { targets: [{ range: 10 * CELL, azimuth: 50, snr: 27 }] };
    expect(decibels(energyOf(signalOf(scene)))).toBeCloseTo(27, 6);
    const real = signalOf(scene, { samples: { format: 'rf64_le' } }).subarray(0, 64);
    const peak = energyOf(
      toneOf(
        [...real].flatMap((value) => [value, 0]),
        10 / 64,
      ),
    );
    expect(decibels((peak / (64 * 0.5)) * 32)).toBeCloseTo(27, 1);
  });

  test('a cross-section gives the SNR of the radar equation', () => {
    const scene = { txPower: 0.02, antennaGain: 10, noiseFigure: 12, targets: [{ range: 8, rcs: 3 }] };
    // In decibels: Pt G² λ² σ / ((4π)³ R⁴) over kT·F·B, where kT is −203.98 dBW/Hz.
    const received = decibels(0.02) + 20 + 2 * decibels(WAVELENGTH) + decibels(3) - 32.98 - 4 * decibels(8);
    const noise = -203.98 + 12 + decibels(2.5e6);
    expect(decibels(energyOf(signalOf(scene)) / SAMPLES)).toBeCloseTo(received - noise, 1);
  });

  test('the edge of a beam loses 3 dB each way', () => {
    const beamwidth = { azimuth: 80, elevation: 30 };
    const snrAt = (place) =>
      decibels(energyOf(signalOf({ beamwidth, targets: [{ range: 5, snr: 40, ...place }] })));
    expect(snrAt({})).toBeCloseTo(40, 3);
    expect(snrAt({ azimuth: -40 })).toBeCloseTo(33.98, 2);
    expect(snrAt({ elevation: 15 })).toBeCloseTo(33.98, 2);
  });

  test('nothing comes from behind a board or from beyond the sampled band, but a ring sees all round', () => {
    const behind = { range: 5, azimuth: 150, snr: 40 };
    expect(energyOf(signalOf({ targets: [behind, { range: 65 * CELL }] }))).toBe(0);
    const rx = [1, -1].map((side) => [side * 1e-3, 0, 0]);
    expect(decibels(energyOf(signalOf({ targets: [behind] }, { radar: { rx } })))).toBeCloseTo(40, 3);
  });

  test("a beat carries the conjugate of an array model's gain", () => {
    const scene = { targets: [{ range: 5, azimuth: 30, snr: 150 }] };
    const config = parseConfig({ radar: RADAR, samples: { format: 'cf64_le' }, scene });
    const gain = (_, azimuth) => Float64Array.of(1, 0, 0, azimuth / 60);
    const [plain, modelled] = [config.radar, { ...config.radar, rxModel: { gain } }].map((radar) =>
      rowOf(valuesOf(new Simulator({ ...config, radar }).next()), 0, 1),
    );
    expect(energyOf(modelled) / energyOf(plain)).toBeCloseTo(0.25, 3);
    expect(turnOf(modelled, plain)).toBeCloseTo(-Math.PI / 2, 3);
  });
});

test('a mounted radar sees the site from its own place, and truth stays in site axes', () => {
  const mount = { position: [10, 1, 2], yaw: 90, pitch: 30 };
  // 6 m along a boresight that points toward +y and 30° down, then 1 m to the sensor's left.
  const position = [9, 1 + 6 * Math.cos(Math.PI / 6), -1];
  const mounted = signalOf({ targets: [{ position, snr: 40 }] }, { mount });
  const plain = signalOf({ targets: [{ position: [6, 1, 0], snr: 40 }] });
  expect(energyOf(mounted.map((value, i) => value - plain[i]))).toBeLessThan(1e-9);
  const { truth } = simulatorOf(
    { targets: [{ range: Math.hypot(6, 1), azimuth: 9.4623 }] },
    { mount },
  ).next();
  expect(distance(truth.targets[0].position, position)).toBeLessThan(1e-4);
});

describe('frames', () => {
  const scene = {
    seed: 4,
    targets: [{ position: [5, 0, 0], velocity: [2, 0, 0], extent: 'person', snr: 30 }],
  };
  const middle = (15 * 40e-6 + 64 / 2.5e6) / 2;

  test('repeat for a seed, whether or not earlier ones were computed', () => {
    const [all, skipping, other] = [scene, scene, { ...scene, seed: 5 }].map((each) => simulatorOf(each));
    const third = [all.next(), all.next(), all.next()][2];
    skipping.skip(2);
    other.skip(2);
    expect(valuesOf(skipping.next())).toEqual(valuesOf(third));
    expect(valuesOf(other.next())).not.toEqual(valuesOf(third));
    expect(third.truth).toMatchObject({ type: 'truth', frame: 2, time: third.frame.time });
    expect(third.frame.time).toBeCloseTo(0.1 + middle, 12);
    expect(third.truth.targets[0].position[0]).toBeCloseTo(5 + 2 * third.frame.time, 12);
  });

  test('follow a given clock', () => {
    const [clocked, free] = [simulatorOf(scene), simulatorOf(scene)];
    for (const start of [1.8e9, 1.8e9 + 0.05])
      expect(valuesOf(clocked.next(start))).toEqual(valuesOf(free.next()));
    const { frame, truth } = clocked.next(1.8e9 + 1);
    expect(frame.time).toBeCloseTo(1.8e9 + 1 + middle, 5);
    expect(truth.targets[0].position[0]).toBeCloseTo(7 + 2 * middle, 5);
  });

  test('come from the source no earlier than their time, until it is stopped', async () => {
    const [stop, seen, truths] = [new AbortController(), [], []];
    const frame = ({ time }) => {
      if (seen.push({ time, now: Date.now() / 1000 }) === 4) stop.abort();
    };
    const source = simulatorSource(parseConfig({ radar: RADAR }), (truth) => truths.push(truth));
    await source({ frame, state() {}, lost() {} }, stop.signal);
    expect(truths.map(({ time }) => time)).toEqual(seen.map(({ time }) => time));
    expect(truths[3].targets).toHaveLength(1);
    expect(seen[3].time - seen[0].time).toBeGreaterThan(0.149);
    // Timers round to a millisecond.
    for (const { time, now } of seen) expect(now).toBeGreaterThan(time - 0.005);
  });
});

test('the built-in targets are still moving and in view after a year', () => {
  const simulator = new Simulator(parseConfig({ ...BUILT_IN, radar: { ...BUILT_IN.radar, chirpsPerTx: 1 } }));
  simulator.skip(20 * 86400 * 365);
  for (let step = 0; step < 150; step++, simulator.skip(4)) {
    const { targets } = simulator.next().truth;
    expect(targets).toHaveLength(3);
    for (const { position, velocity } of targets) {
      expect(Math.hypot(...position)).toBeLessThan(45);
      expect(Math.abs(position[1] / position[0])).toBeLessThan(1);
      expect(Math.hypot(...velocity)).toBeGreaterThan(0.5);
      expect(Math.hypot(...velocity)).toBeLessThan(6);
    }
  }
});
