import {
  ArgumentError,
  checkKeys,
  integer,
  invalid,
  isRecord,
  listOf,
  type Numbers,
  oneOf,
  pair,
  positive,
  spread,
} from '../math/arguments.js';
import { type Complex, complexList, type Signal, times } from '../math/complex.js';
import {
  axesFacing,
  direction,
  type DirectionLike,
  directionOf,
  directions,
  unitVector,
} from '../math/direction.js';
import { add, type Axes, centroid, fromLocal, points, type Vector3 } from '../math/vector.js';
import { gridPositions, gridSize, MAX_ELEMENTS, ula } from './geometries.js';
import {
  type Channel,
  type Layout,
  layoutOf,
  type Radiator,
  SensorArray,
  type SubarraySteering,
} from './sensor-array.js';

export interface SubarrayAim {
  /** Phase and time steering: where the subarrays point. Without it they follow the look direction. */
  steer?: DirectionLike;
  /** Custom steering: [subarray][element in it], multiplied in as they are. Default 1. */
  weights?: readonly Signal[];
}

interface SteeringOptions extends SubarrayAim {
  /** Default 'none'. */
  steering?: SubarraySteering['method'];
  /** Hz. Default 3e8. */
  phaseShifterFrequency?: number;
  /** Default 0: no quantisation. */
  phaseShifterBits?: number;
}

export interface PartitionedOptions extends SteeringOptions {
  /** Default: a ULA of 4. */
  array?: SensorArray;
  /** [subarray][element]: 0 leaves the element out, anything else is its complex weight. Default: two halves. */
  selection?: readonly Signal[];
}

export interface ReplicatedOptions extends SteeringOptions {
  /** Default: a ULA of 2. */
  subarray?: SensorArray;
  /** Default 'rectangular', or 'custom' when there are `positions`. */
  layout?: 'rectangular' | 'custom';
  /** [rows, columns], or one number for both. Default [1, 2]. */
  gridSize?: number | Numbers;
  /** m: [between rows, between columns], or one number for both. Default 'auto'. */
  gridSpacing?: number | Numbers | 'auto';
  /** Custom layout: where each copy's origin goes, and which way its x axis faces. */
  positions?: Numbers | readonly Numbers[];
  normals?: DirectionLike | readonly DirectionLike[];
}

const STEERING_KEYS = ['steering', 'phaseShifterFrequency', 'phaseShifterBits', 'steer', 'weights'];

/** The same array with its subarrays pointed or weighted anew. */
export function aimed(layout: Layout, { steer, weights }: SubarrayAim): Layout {
  if (steer === undefined && weights === undefined) return layout;
  const method = layout.steering?.method ?? 'none';
  if (steer !== undefined && method !== 'phase' && method !== 'time') {
    throw invalid('steer', "subarrays whose steering is 'phase' or 'time'", method);
  }
  if (weights !== undefined && method !== 'custom')
    throw invalid('weights', "subarrays whose steering is 'custom'", method);
  const steering = { ...layout.steering! };
  if (steer !== undefined) steering.steer = direction('steer', steer);
  else {
    steering.weights = listOf('weights', weights, complexList, layout.channels.length).map((row, i) =>
      spread(`weights[${i}]`, row, layout.channels[i].radiators.length, 'element of the subarray'),
    );
  }
  return { ...layout, steering };
}

function steered(
  geometry: string,
  { element }: Layout,
  channels: Channel[],
  options: SteeringOptions,
): SensorArray {
  const steering = {
    method: oneOf('steering', options.steering ?? 'none', ['none', 'phase', 'time', 'custom']),
    frequency: positive('phaseShifterFrequency', options.phaseShifterFrequency ?? 3e8),
    bits: integer(0, 64)('phaseShifterBits', options.phaseShifterBits ?? 0),
  };
  return new SensorArray(aimed({ element, channels, steering }, options), geometry, options);
}

function elementsOf(name: string, array: unknown): { base: Layout; radiators: Radiator[] } {
  const base = layoutOf(name, array);
  if (base.steering)
    throw new ArgumentError(name, 'expected an array of elements, got an array of subarrays');
  return { base, radiators: base.channels.map(({ radiators }) => radiators[0]) };
}

/** Lets the array come first, with the options after it. */
function withArray<Options>(key: string, first: SensorArray | Options, rest: Options): Options {
  return first instanceof SensorArray ? { ...rest, [key]: first } : first;
}

/** An array divided into subarrays, which may overlap. Each has its phase centre at its geometric centre. */
export function partitionedArray(
  first: PartitionedOptions | SensorArray = {},
  rest: PartitionedOptions = {},
): SensorArray {
  const options = withArray('array', first, rest);
  checkKeys('options', options, ['array', 'selection', ...STEERING_KEYS]);
  const { base, radiators: all } = elementsOf('array', options.array ?? ula({ elements: 4 }));
  const halves = [0, 1].map((half) => all.map((_, i) => Number(Math.floor((2 * i) / all.length) === half)));
  const row = (name: string, value: unknown): Channel => {
    const weights = complexList(name, value);
    if (weights.length !== all.length)
      throw invalid(name, `${all.length} entries, one for each element`, value);
    const isUsed = ([re, im]: Complex) => re !== 0 || im !== 0;
    const radiators = all.flatMap((radiator, i) =>
      isUsed(weights[i]) ? [{ ...radiator, weight: times(radiator.weight, weights[i]) }] : [],
    );
    if (radiators.length === 0) throw invalid(name, 'at least one entry other than 0', value);
    const normal = directionOf(centroid(radiators.map((radiator) => unitVector(radiator.normal))));
    return { centre: centroid(radiators.map(({ position }) => position)), normal, radiators };
  };
  return steered('partitioned', base, listOf('selection', options.selection ?? halves, row), options);
}

function gridOrigins({ pitch, channels }: Layout, options: ReplicatedOptions): Vector3[] {
  const size = gridSize('gridSize', options.gridSize ?? [1, 2], Math.floor(MAX_ELEMENTS / channels.length));
  const { gridSpacing = 'auto' } = options;
  if (gridSpacing !== 'auto') return gridPositions(size, pair('gridSpacing', gridSpacing, positive));
  if (!pitch)
    throw invalid('gridSpacing', 'metres, since only a ULA or URA has a spacing to continue', 'auto');
  return gridPositions(size, pitch);
}

/** Copies of one subarray, on a grid in the yz plane or at given places. */
export function replicatedArray(
  first: ReplicatedOptions | SensorArray = {},
  rest: ReplicatedOptions = {},
): SensorArray {
  const options = withArray('subarray', first, rest);
  if (!isRecord(options)) throw invalid('options', 'an object', options);
  const layout = oneOf('layout', options.layout ?? (options.positions ? 'custom' : 'rectangular'), [
    'rectangular',
    'custom',
  ]);
  const placing = layout === 'custom' ? ['positions', 'normals'] : ['gridSize', 'gridSpacing'];
  checkKeys('options', options, ['subarray', 'layout', ...placing, ...STEERING_KEYS]);
  const { base, radiators: original } = elementsOf('subarray', options.subarray ?? ula());
  const origins =
    layout === 'custom'
      ? points('positions', options.positions ?? gridPositions([1, 2], [1, 1]))
      : gridOrigins(base, options);
  const normals = spread('normals', directions('normals', options.normals ?? 0), origins.length, 'subarray');
  const channels = origins.map((origin, i): Channel => {
    const frame = axesFacing(normals[i]);
    const turned = new Map(
      original.map(({ axes }) => [axes, axes.map((axis) => fromLocal(frame, axis)) as Axes]),
    );
    const radiators = original.map(({ position, normal, axes, weight }) => ({
      position: add(origin, fromLocal(frame, position)),
      normal: directionOf(fromLocal(frame, unitVector(normal))),
      axes: turned.get(axes)!,
      weight,
    }));
    return { centre: centroid(radiators.map(({ position }) => position)), normal: normals[i], radiators };
  });
  return steered('replicated', base, channels, options);
}
