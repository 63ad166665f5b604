import { ula } from '../antenna/geometries.js';
import { channelGains, type Layout, layoutOf, type SensorArray } from '../antenna/sensor-array.js';
import { waveOf } from '../antenna/steering-vector.js';
import {
  ArgumentError,
  checkKeys,
  invalid,
  isRecord,
  type Numbers,
  numbers,
  oneOf,
  pair,
  positive,
} from '../math/arguments.js';
import {
  allocateLike,
  type ComplexArray,
  complexArray,
  complexVector,
  type Signal,
} from '../math/complex.js';
import { DEGREE } from '../math/constants.js';
import { axesFacing, type Direction, direction, type DirectionLike, wrapDegrees } from '../math/direction.js';
import { centroid, dot, subtract, type Vector3 } from '../math/vector.js';
import { MonopulseCore, type MonopulsePlan } from './monopulse-core.js';

export interface MonopulseOptions {
  /** Default: a ULA of 2. */
  array?: SensorArray;
  /** Hz. Default 3e8. */
  frequency?: number;
  /** m/s. Default: the speed of light. */
  propagationSpeed?: number;
  /** Default '3d'. */
  coverage?: 'azimuth' | '3d';
  /**
   * Degrees from the sum beam to each offset beam: one for both axes, or one for each.
   * Default: half the beamwidth, and at most 10.
   */
  squint?: number | Numbers | Direction;
}

/** The sum and the two differences, each [snapshot]. `elevation` is there with 3-D coverage only. */
export interface MonopulseChannels<Channel = ComplexArray> {
  sum: Channel;
  azimuth: Channel;
  elevation?: Channel;
}

/** Null on an axis that the coverage leaves out, or along which the steered array has no extent. */
interface PerAxis {
  azimuth: number | null;
  elevation: number | null;
}

/** Degrees; NaN for a snapshot that holds no direction, such as one whose sum is 0. */
export interface MonopulseEstimate extends PerAxis {
  /** Degrees from the steering direction. */
  offset: PerAxis;
  /** Re(difference / sum), positive toward larger angles. */
  ratio: PerAxis;
}

export interface Monopulse {
  /** `x` is [element, snapshot], or [element] for one snapshot. */
  feed(x: Signal, steer?: DirectionLike): MonopulseChannels;
  estimate(channels: MonopulseChannels<Signal>, steer?: DirectionLike): MonopulseEstimate[];
}

/** Which of [azimuth, elevation] can be measured. A line measures one angle: elevation if it stands upright. */
function observable(offsets: Vector3[]): [boolean, boolean] {
  const far = offsets.reduce((a, b) => (dot(b, b) > dot(a, a) ? b : a));
  const reach = dot(far, far);
  if (reach < 1e-18) return [false, false];
  const isLine = offsets.every(
    (offset) => dot(offset, offset) - dot(offset, far) ** 2 / reach < 1e-12 * reach,
  );
  const upright = far[2] ** 2 > reach / 2;
  return isLine ? [!upright, upright] : [true, true];
}

/** A beam is at half power where the phases across the array have spread by 0.8 rad RMS. */
function halfBeamwidths(offsets: Vector3[]): [number, number] {
  const rms = (axis: number) =>
    Math.sqrt(offsets.reduce((sum, offset) => sum + offset[axis] ** 2, 0) / offsets.length);
  const half = (extent: number) => Math.min(10, 0.8 / (2 * Math.PI * extent) / DEGREE);
  return [half(Math.max(rms(0), rms(1))), half(Math.max(rms(0), rms(2)))];
}

/** Seen edge on, a flat array has no extent along one of [azimuth, elevation]. */
function extendsAcross(offsets: Vector3[], look: Direction): boolean[] {
  const [, ...across] = axesFacing(look);
  return across.map((axis) => offsets.some((offset) => Math.abs(dot(offset, axis)) > 1e-9));
}

function squintOf(value: unknown, is3d: boolean): [number, number] {
  if (is3d && isRecord(value)) {
    checkKeys('squint', value, ['azimuth', 'elevation']);
    return squintOf(
      [positive('squint.azimuth', value.azimuth), positive('squint.elevation', value.elevation)],
      is3d,
    );
  }
  if (!is3d && numbers('squint', value, positive).length > 1) {
    throw invalid('squint', "one number when coverage is 'azimuth'", value);
  }
  const squint = pair('squint', value, positive);
  if (Math.max(...squint) > 90) throw invalid('squint', 'at most 90 degrees', value);
  return squint;
}

/** A gain that all channels share cancels in the ratio. */
function areAlike({ channels, steering }: Layout): boolean {
  const [{ axes, weight }] = channels[0].radiators;
  return (
    !steering &&
    channels.every(
      ({ radiators: [each] }) => each.axes === axes && each.weight.every((part, i) => part === weight[i]),
    )
  );
}

/** Amplitude monopulse: the feed that forms sum and difference channels, and the estimator that reads them. */
export function monopulse(options: MonopulseOptions = {}): Monopulse {
  checkKeys('options', options, ['array', 'frequency', 'propagationSpeed', 'coverage', 'squint']);
  const layout = layoutOf('array', options.array ?? ula());
  const wave = waveOf(options.frequency ?? 3e8, options.propagationSpeed);
  const is3d = oneOf('coverage', options.coverage ?? '3d', ['azimuth', '3d']) === '3d';
  const positions = layout.channels.map(
    ({ centre }) => centre.map((m) => (m * wave.frequency) / wave.speed) as Vector3,
  );
  const middle = centroid(positions);
  const offsets = positions.map((position) => subtract(position, middle));
  const [seesAzimuth, seesElevation] = observable(offsets);
  let [hasAzimuth, hasElevation] = [seesAzimuth, is3d && seesElevation];
  const seesBoth = hasAzimuth && hasElevation;
  if (!hasAzimuth && !hasElevation) {
    const centres = layout.channels.map(({ centre }) => centre);
    throw invalid('array', `channels that lie apart${is3d ? '' : ' horizontally'}`, centres);
  }
  const squint = options.squint === undefined ? halfBeamwidths(offsets) : squintOf(options.squint, is3d);

  let look: Direction = { azimuth: 0, elevation: 0 };
  const plan: MonopulsePlan = {
    positions: Float64Array.from(positions.flat()),
    squintAzimuth: 0,
    squintElevation: 0,
    gain: areAlike(layout)
      ? undefined
      : (azimuth, elevation) => channelGains(layout, wave, { azimuth, elevation }, look),
  };
  const core = new MonopulseCore(plan);
  function point(steer: unknown): void {
    look = direction('steer', steer);
    if (seesBoth) [hasAzimuth, hasElevation] = extendsAcross(offsets, look);
    plan.squintAzimuth = hasAzimuth ? squint[0] : 0;
    plan.squintElevation = hasElevation ? squint[1] : 0;
    core.steer(look.azimuth, look.elevation);
  }
  const perAxis = (azimuth: number, elevation: number): PerAxis => ({
    azimuth: hasAzimuth ? azimuth : null,
    elevation: hasElevation ? elevation : null,
  });
  const names = (['sum', 'azimuth', 'elevation'] as const).slice(0, is3d ? 3 : 2);

  return {
    feed(x, steer = 0) {
      const { shape, data } = complexArray('x', x, 2);
      const [elements, snapshots = 1] = shape;
      if (elements !== positions.length) {
        const expected = `[${positions.length}, snapshot] for an array of ${positions.length} channels`;
        throw new ArgumentError('x.shape', `expected ${expected}, got [${shape.join(', ')}]`);
      }
      point(steer);
      const beams = names.map(() => ({ shape: [snapshots], data: allocateLike(data, snapshots) }));
      for (let at = 0; at < 2 * snapshots; at += 2) {
        core.feed(data, at, 2 * snapshots);
        for (let beam = 0; beam < beams.length; beam++) {
          beams[beam].data[at] = core.channels[2 * beam];
          beams[beam].data[at + 1] = core.channels[2 * beam + 1];
        }
      }
      const [sum, azimuth, elevation] = beams;
      return is3d ? { sum, azimuth, elevation } : { sum, azimuth };
    },

    estimate(channels, steer = 0) {
      checkKeys('channels', channels, ['sum', 'azimuth', 'elevation']);
      const beams = names.map((name) => complexVector(`channels.${name}`, channels[name]));
      const [length] = beams[0].shape;
      beams.forEach(({ shape }, i) => {
        if (shape[0] !== length)
          throw invalid(`channels.${names[i]}`, `length ${length}, like the sum`, shape[0]);
      });
      point(steer);
      return Array.from({ length }, (_, snapshot) => {
        core.channels.fill(0);
        beams.forEach(({ data }, beam) => {
          if ([true, hasAzimuth, hasElevation][beam])
            core.channels.set(data.subarray(2 * snapshot, 2 * snapshot + 2), 2 * beam);
        });
        core.solve();
        return {
          ...perAxis(core.azimuth, core.elevation),
          offset: perAxis(wrapDegrees(core.azimuth - look.azimuth), core.elevation - look.elevation),
          ratio: perAxis(core.azimuthRatio, core.elevationRatio),
        };
      });
    },
  };
}
