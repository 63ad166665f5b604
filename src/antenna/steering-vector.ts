import { checkKeys, flag, positive } from '../math/arguments.js';
import type { ComplexArray } from '../math/complex.js';
import { SPEED_OF_LIGHT } from '../math/constants.js';
import { type DirectionLike, directions, isDirectionList } from '../math/direction.js';
import { channelGains, layoutOf, planeWave, type SensorArray, type Wave } from './sensor-array.js';
import { aimed, type SubarrayAim } from './subarrays.js';

export interface SteeringVectorOptions extends SubarrayAim {
  /** m/s. Default: the speed of light. */
  propagationSpeed?: number;
  /** False leaves out patterns, tapers and subarray factors, so that only the phases of `positions` remain. */
  elementResponse?: boolean;
}

export function waveOf(frequency: unknown, propagationSpeed: unknown = SPEED_OF_LIGHT): Wave {
  return {
    frequency: positive('frequency', frequency),
    speed: positive('propagationSpeed', propagationSpeed),
  };
}

/**
 * What each channel receives of a unit plane wave from a direction u: gain · exp(+j2π p·u / λ).
 * The shape is [channel], or [direction, channel] for a list of directions.
 */
export function steeringVector(
  array: SensorArray,
  frequency: number,
  direction: DirectionLike | readonly DirectionLike[] = 0,
  options: SteeringVectorOptions = {},
): ComplexArray<Float64Array> {
  checkKeys('options', options, ['propagationSpeed', 'elementResponse', 'steer', 'weights']);
  const layout = aimed(layoutOf('array', array), options);
  const wave = waveOf(frequency, options.propagationSpeed);
  const withGains = flag('elementResponse', options.elementResponse ?? true);
  const list = directions('direction', direction);
  const count = layout.channels.length;
  const data = new Float64Array(2 * count * list.length);
  list.forEach((toward, i) => {
    data.set(
      planeWave(layout, wave, toward, withGains ? channelGains(layout, wave, toward) : undefined),
      2 * count * i,
    );
  });
  return { shape: isDirectionList(direction) ? [list.length, count] : [count], data };
}
