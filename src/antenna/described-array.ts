/** Arrays written down as data, as under `radar.rx`: a `geometry`, and the options of its function. */
import { ArgumentError, invalid } from '../math/arguments.js';
import { SPEED_OF_LIGHT } from '../math/constants.js';
import { conformalArray, uca, ula, ura } from './geometries.js';
import { channelGains, type SensorArray } from './sensor-array.js';
import { partitionedArray, replicatedArray } from './subarrays.js';

const BUILDERS = {
  ula,
  ura,
  uca,
  conformal: conformalArray,
  partitioned: partitionedArray,
  replicated: replicatedArray,
};

interface Description {
  geometry: keyof typeof BUILDERS;
  array?: Description;
  subarray?: Description;
  steering?: string;
  phaseShifterFrequency?: number;
}

const BORESIGHT = { azimuth: 0, elevation: 0 };

function inner(key: string, description?: Description): SensorArray | undefined {
  try {
    return description && buildArray(description);
  } catch (error) {
    throw error instanceof ArgumentError
      ? new ArgumentError(`${key}.${error.argument}`, error.problem)
      : error;
  }
}

export function buildArray({ geometry, array, subarray, ...options }: Description): SensorArray {
  // The library's default of 300 MHz would leave a radar's subarrays all but unsteered.
  if (options.steering === 'phase' && options.phaseShifterFrequency === undefined) {
    throw invalid(
      'phaseShifterFrequency',
      'the frequency in Hz at which the phase shifters are right',
      undefined,
    );
  }
  const build: (options: object) => SensorArray = BUILDERS[geometry];
  return build({ ...options, array: inner('array', array), subarray: inner('subarray', subarray) });
}

/** What is wrong with a description, if anything, and under which of its keys. */
export function faultOf(
  description: Description,
  maxChannels: number,
): { path: (string | number)[]; message: string } | null {
  try {
    const { length } = buildArray(description).positions;
    return length > maxChannels
      ? { path: [], message: `expected at most ${maxChannels} receivers, got ${length}` }
      : null;
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    const keys = error.argument.match(/\w+/g)!.filter((key) => key !== 'options');
    const path = keys.map((key) => (/^\d/.test(key) ? Number(key) : key));
    // The configuration reader adds the value that it finds at the path.
    return { path, message: error.problem.replace(/, got (?!the unknown key).*$/, '') };
  }
}

/** Each channel's gain toward a direction in degrees. Hardware cannot follow a target: unaimed subarrays face +x. */
export function receiverGain({
  layout,
}: SensorArray): (frequency: number, azimuth: number, elevation: number) => Float64Array {
  return (frequency, azimuth, elevation) =>
    channelGains(layout, { frequency, speed: SPEED_OF_LIGHT }, { azimuth, elevation }, BORESIGHT);
}
