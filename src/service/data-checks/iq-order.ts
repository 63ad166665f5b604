import { scalarIndex, scalarReader } from '../../formats/repack.js';
import { createFft } from '../../math/fft.js';
import type { RadarConfig } from '../../model/config.js';
import { radarFigures, rampOf } from '../../model/radar.js';
import { datatypeOf, frameShape, frameStrides, type SampleLayout } from '../../model/samples.js';

type Order = SampleLayout['iq'];

/** Cells at each side of DC and of half the sample rate, where offsets land, that are left out. */
const EDGE = 2;
/** The share of the energy that counts as most of it. */
const MOSTLY = 0.8;
/** How many times leakage stands above the cells across DC, and those further out. */
const LEAKAGE = 10;
/**
 * Paired wrongly, a return at ω rad a sample is split in four, and the largest part keeps (1 + |sin ω|)² / 4 of its
 * power. So the true pairing has the higher peak, but near ω = ±π/2 the two cannot be told apart.
 */
const SHARPER = 1.05;

const MIRRORED: Record<Order, Order> = { iq: 'qi', qi: 'iq', iiqq: 'qqii', qqii: 'iiqq' };

interface Energy {
  /** Above the noise, in the near and the far half of the ranges. */
  near: number;
  far: number;
  /** The half that holds the return closest to DC, where that tells: the true near half. */
  closest?: 'near' | 'far';
  /** Where the strongest return is, as a share of the ranges. */
  place: number;
  /** The strongest cell, and the standard deviation that noise gives it. */
  peak: number;
  scatter: number;
}

function energyOf(data: Uint8Array, { radar, samples }: RadarConfig, iq: Order, budget: number): Energy {
  const shape = frameShape(radar);
  const strides = frameStrides(shape, samples.order);
  const length = shape.sample;
  const read = scalarReader(data, samples.format);
  const fft = createFft(length);
  const hann = Float64Array.from({ length }, (_, n) => 1 - Math.cos((2 * Math.PI * n) / length));
  const rows = Math.min(shape.chirp * shape.rx, Math.ceil(budget / length));
  const [row, power] = [new Float64Array(2 * length), new Float64Array(length)];
  for (let i = 0; i < rows; i++) {
    const chirp = Math.floor(i / shape.rx);
    for (
      let n = 0, at = chirp * strides.chirp + (i % shape.rx) * strides.rx;
      n < length;
      n++, at += strides.sample
    ) {
      row[2 * n] = hann[n] * read(scalarIndex(iq, at, 0));
      row[2 * n + 1] = hann[n] * read(scalarIndex(iq, at, 1));
    }
    fft.forward(row);
    // On a down sweep, range runs toward negative frequencies.
    const down = rampOf(radar, chirp).slope < 0;
    for (let k = 1; k < length; k++) power[down ? length - k : k] += row[2 * k] ** 2 + row[2 * k + 1] ** 2;
  }

  const noise = power.toSorted()[length >> 1];
  // Far enough up the tail of a sum of `rows` exponentials that noise does not reach it.
  const threshold = noise * (1 + 5 / Math.sqrt(rows) + 20 / rows);
  const energy = { near: 0, far: 0, peak: 0, place: 0 };
  const first = { near: Infinity, far: Infinity };
  for (let k = EDGE; k <= length - EDGE; k++) {
    if (Math.abs(k - length / 2) < EDGE || !(power[k] > threshold)) continue;
    const half = k < length / 2 ? 'near' : 'far';
    energy[half] += power[k] - threshold;
    first[half] = Math.min(first[half], k, length - k);
    if (power[k] > energy.peak) [energy.peak, energy.place] = [power[k], k / length];
  }
  // Any closer return clears the order. Only one that looks like the antennas' leakage speaks against it.
  const beside = Math.max(power[length - EDGE], power[length - EDGE - 1]);
  const around = Math.max(power[EDGE], power[EDGE + 1], power[length - EDGE - 4]);
  const leaking = beside > Math.max(threshold, LEAKAGE * around);
  const closest = leaking ? 'far' : first.near + EDGE < first.far ? 'near' : undefined;
  return { ...energy, closest, scatter: Math.sqrt((2 * energy.peak * noise) / rows) };
}

/** `budget` samples go into a spectrum. `settled` is false while there is only noise to judge by. */
export function checkIqOrder(
  data: Uint8Array,
  config: RadarConfig,
  budget: number,
): { settled: boolean; message?: string } {
  const { radar, samples } = config;
  if (!datatypeOf(samples.format).complex || radar.signal === 'echo') return { settled: true };
  const { near, far, peak, place, closest } = energyOf(data, config, samples.iq, budget);
  if (peak === 0) return { settled: false };

  if (samples.order[2] === 'sample' && radar.samplesPerChirp % 2 === 0) {
    const pairing = samples.iq.length === 2 ? 'iiqq' : 'iq';
    const other = energyOf(data, config, pairing, budget);
    if (other.peak > Math.max(SHARPER * peak, peak + 3 * other.scatter)) {
      const upright = other.closest ? other.closest === 'near' : other.near >= other.far;
      const message =
        `Returns have mirror images at negative ranges, as when the I/Q order is not ${samples.iq}. ` +
        `Try --set samples.iq=${upright ? pairing : MIRRORED[pairing]}.`;
      return { settled: true, message };
    }
  }
  const advice = `the I/Q order is probably wrong: try --set samples.iq=${MIRRORED[samples.iq]}.`;
  if (closest === 'near') return { settled: true };
  if (far < MOSTLY * (near + far)) {
    const message = `A return like the antennas' leakage lies at negative ranges, just below 0 m, so ${advice}`;
    return { settled: true, message: closest && message };
  }
  const metres = (share: number): string => (share * radarFigures(radar, true).maxRange).toPrecision(3);
  const message =
    `${Math.floor((100 * far) / (near + far))}% of the energy is at negative ranges, or in the far half of the positive ones: they look alike. ` +
    `If the strongest return is truly at about ${metres(place)} m, all is well. If it is at ${metres(1 - place)} m, ${advice}`;
  return { settled: true, message };
}
