// A second model of people in a room, which shares no code with the simulator: limbs that swing, and angles that jump.
import { DEGREE } from '../../src/math/constants.js';
import { Random } from '../../src/math/random.js';
import type { Vector3 } from '../../src/model/geometry.js';
import { createDetector, createSimulator } from '../../src/service/embed.js';
import { BGT60, SECONDS } from './tracking-people.js';
import type { SceneFrame } from './tracking-scenes.js';

const { radar } = BGT60;
const LIGHT = 299_792_458;
const SIZE = radar.samplesPerChirp * radar.chirpsPerTx * radar.rx.length;
/** In ADC counts. */
const NOISE = 3;
const MID_SCALE = 1600;
/** The torso, four limbs and the head: each one's share of the power, and its swing in m/s. */
const PARTS = [[0.4, 0.15], ...Array.from({ length: 4 }, () => [0.125, 1]), [0.1, 0.3]];
/** rad/s of the gait. */
const STRIDE = 6;

interface Reflection {
  range: number;
  rate: number;
  azimuth: number;
  elevation: number;
  amplitude: number;
  phase: number;
}

const amplitudeAt = (snr: number): number => 2 * NOISE * Math.sqrt(10 ** (snr / 10) / SIZE);

function addBeat(
  samples: Float64Array,
  gains: number[],
  { range, rate, azimuth, elevation, amplitude, phase }: Reflection,
): void {
  const { chirpsPerTx, samplesPerChirp, rx } = radar;
  for (let chirp = 0; chirp < chirpsPerTx; chirp++) {
    const path = 2 * (range + rate * (chirp - chirpsPerTx / 2) * radar.chirpInterval);
    rx.forEach(([, y, z], channel) => {
      const delay = (path - y * Math.sin(azimuth) * Math.cos(elevation) - z * Math.sin(elevation)) / LIGHT;
      const start = 2 * Math.PI * ((radar.startFrequency * delay + phase) % 1);
      const step = (2 * Math.PI * radar.slope * delay) / radar.sampleRate;
      // cos(x + step) = 2 cos(step) cos(x) − cos(x − step)
      const [twice, level] = [2 * Math.cos(step), amplitude * gains[channel]];
      let [before, value] = [level * Math.cos(start - step), level * Math.cos(start)];
      for (let sample = 0; sample < samplesPerChirp; sample++) {
        samples[(chirp * samplesPerChirp + sample) * rx.length + channel] += value;
        const next = twice * value - before;
        before = value;
        value = next;
      }
    });
  }
}

function along(path: number[], time: number): { position: Vector3; velocity: Vector3 } {
  const leg = SECONDS / (path.length / 2 - 1);
  const [x, y, toX, toY] = path.slice(2 * Math.floor(time / leg));
  const velocity: Vector3 = [(toX - x) / leg, (toY - y) / leg, 0];
  const since = time - leg * Math.floor(time / leg);
  return { position: [x + since * velocity[0], y + since * velocity[1], 0], velocity };
}

/**
 * `snr` is that of a whole person. Each frame, azimuths jump by up to `partJump` degrees for each part by
 * itself, and by up to `bodyJump` for all of a person's together. Each receiver's gain is off by up to `gainError` dB.
 */
export function gaitRoom(
  paths: number[][],
  { seed = 1, snr = 35, partJump = 0, bodyJump = 0, gainError = 0 } = {},
): SceneFrame[] {
  const random = new Random(seed);
  const within = (limit: number): number => random.uniform(-limit, limit);
  const people = paths.map(() => ({
    parts: PARTS.map(([share, swing], i) => ({
      share,
      swing,
      offset: [0.25, 0.25, 0.5].map((limit) => within(i === 0 ? limit / 4 : limit)),
      step: within(Math.PI),
    })),
    echoes: [-10, -14].map((gain) => ({ gain, behind: random.uniform(0.6, 2), aside: within(8 * DEGREE) })),
  }));
  const gains = radar.rx.map(() => (gainError > 0 ? 10 ** (within(gainError) / 20) : 1));
  const detector = createDetector(BGT60);
  // Only the frames' headers are the simulator's.
  const blanks = createSimulator({ ...BGT60, scene: { targets: [] } });
  return Array.from({ length: 10 * SECONDS }, (_, index) => {
    const time = index * radar.frameInterval;
    const samples = Float64Array.from({ length: SIZE }, () => MID_SCALE + NOISE * random.gaussian());
    for (const range of [0.1, 0.4, 0.7]) {
      const amplitude = amplitudeAt(58) * (1 + within(0.1));
      addBeat(samples, gains, { range, rate: within(0.002), azimuth: 0, elevation: 0, amplitude, phase: 0 });
    }
    const targets = paths.map((path, id) => ({ id, ...along(path, time) }));
    for (const { id, position, velocity } of targets) {
      const jump = within(bodyJump);
      const reflect = (offset: number[], swing: number, share: number, behind = 0, aside = 0): void => {
        const [x, y, z] = position.map((value, i) => value + offset[i]);
        const range = Math.hypot(x, y, z);
        addBeat(samples, gains, {
          range: range + behind,
          rate: (x * velocity[0] + y * velocity[1]) / range + swing,
          azimuth: Math.atan2(y, x) + aside + (jump + within(partJump)) * DEGREE,
          elevation: Math.asin(z / range),
          amplitude: amplitudeAt(snr) * Math.sqrt(share * random.exponential()),
          phase: random.uniform(),
        });
      };
      for (const { share, swing, offset, step } of people[id].parts)
        reflect(offset, swing * Math.sin(STRIDE * time + step), share);
      for (const { gain, behind, aside } of people[id].echoes)
        reflect([0, 0, 0], within(0.3), 10 ** (gain / 10), behind, aside);
    }
    const data = new Uint8Array(Uint16Array.from(samples, Math.round).buffer);
    return { detections: detector.processSync({ ...blanks.next().frame, data }), targets };
  });
}
