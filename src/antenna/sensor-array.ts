import { invalid, isList, isRecord } from '../math/arguments.js';
import { type Complex, complexList, polar, times } from '../math/complex.js';
import { type Direction, unitVector } from '../math/direction.js';
import { type Axes, dot, subtract, toLocal, type Vector3 } from '../math/vector.js';
import type { Element } from './elements.js';

/** One element as it is mounted and fed. */
export interface Radiator {
  position: Vector3;
  normal: Direction;
  /** The frame of its pattern. */
  axes: Axes;
  weight: Complex;
}

/** One output of an array: an element, or the sum of a subarray. */
export interface Channel {
  centre: Vector3;
  normal: Direction;
  radiators: Radiator[];
}

export interface SubarraySteering {
  method: 'none' | 'phase' | 'time' | 'custom';
  /** Hz at which the phase shifters are right, and their bits (0 for exact). */
  frequency: number;
  bits: number;
  /** Where the subarrays point; without it they follow the look direction. */
  steer?: Direction;
  /** [subarray][element in it] */
  weights?: Complex[][];
}

export interface Wave {
  /** Hz and m/s */
  frequency: number;
  speed: number;
}

export interface Layout {
  element: Element;
  channels: Channel[];
  /** Only in an array of subarrays. */
  steering?: SubarraySteering;
  /** Of a ULA or URA: the [z, y] pitch at which copies continue its spacing. */
  pitch?: [number, number];
}

/** A copy of checked options that holds only numbers, text, lists and objects. */
function asData(value: unknown): unknown {
  if (value instanceof SensorArray) return value.toJSON();
  if (isList(value)) return Array.from(value, asData);
  if (!isRecord(value)) return value;
  if ('data' in value) return complexList('data', value);
  const given = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(given.map(([key, entry]) => [key, asData(entry)]));
}

/** Made by `ula`, `ura`, `uca`, `conformalArray`, `partitionedArray` and `replicatedArray`. */
export class SensorArray {
  /** m: each element, or each subarray's phase centre, in channel order. */
  readonly positions: Vector3[];
  readonly normals: Direction[];
  /** m: every element, subarray by subarray. */
  readonly elementPositions: Vector3[];
  readonly #layout: Layout;
  readonly #description: unknown;

  /** @internal */
  constructor(layout: Layout, geometry: string, options: object) {
    this.positions = layout.channels.map(({ centre }) => [...centre]);
    this.normals = layout.channels.map(({ normal }) => ({ ...normal }));
    this.elementPositions = layout.channels.flatMap(({ radiators }) =>
      radiators.map(({ position }): Vector3 => [...position]),
    );
    this.#layout = layout;
    this.#description = asData({ geometry, ...options });
  }

  /** The array as it is written under `radar.rx`. */
  toJSON(): unknown {
    return asData(this.#description);
  }

  /** @internal */
  get layout(): Layout {
    return this.#layout;
  }
}

export function layoutOf(name: string, array: unknown): Layout {
  if (array instanceof SensorArray) return array.layout;
  const hint = isList(array) ? 'conformalArray({ positions })' : 'ula({ elements: 4, spacing: 0.5 })';
  throw invalid(name, `an array model such as ${hint}`, array);
}

/** What the steering network multiplies an element by. `lead` is its path in metres ahead of the phase centre. */
function shifter({ method, frequency, bits }: SubarraySteering, wave: Wave, lead: number): Complex {
  const turns = (lead * (method === 'time' ? wave.frequency : frequency)) / wave.speed;
  const set = method === 'phase' && bits > 0 ? Math.round(turns * 2 ** bits) / 2 ** bits : turns;
  return polar(1, -2 * Math.PI * set);
}

/**
 * Each channel's complex gain toward a direction, interleaved: pattern, taper and subarray factor, but not the
 * phase due to the channel's own position. Subarrays with no direction of their own point at `look`.
 */
export function channelGains(layout: Layout, wave: Wave, toward: Direction, look = toward): Float64Array {
  const { element, channels, steering } = layout;
  const unit = unitVector(toward);
  const aim = unitVector(steering?.steer ?? look);
  const wavenumber = (2 * Math.PI * wave.frequency) / wave.speed;
  const gains = new Float64Array(2 * channels.length);
  let facing: Axes | undefined;
  let field: Complex = [0, 0];
  channels.forEach(({ centre, radiators }, channel) => {
    radiators.forEach(({ position, axes, weight }, index) => {
      // Elements that face the same way share their axes, and so one look-up of the pattern.
      if (axes !== facing) field = element.response(wave.frequency, toLocal((facing = axes), unit));
      let gain = times(field, weight);
      if (steering) {
        const offset = subtract(position, centre);
        gain = times(gain, polar(1, wavenumber * dot(offset, unit)));
        if (steering.weights) gain = times(gain, steering.weights[channel][index]);
        else if (steering.method === 'phase' || steering.method === 'time') {
          gain = times(gain, shifter(steering, wave, dot(offset, aim)));
        }
      }
      gains[2 * channel] += gain[0];
      gains[2 * channel + 1] += gain[1];
    });
  });
  return gains;
}

/** gain · exp(+j2π p·u / λ) for each channel, interleaved. Without `gains`, they are 1. */
export function planeWave(
  { channels }: Layout,
  wave: Wave,
  toward: Direction,
  gains?: Float64Array,
): Float64Array {
  const unit = unitVector(toward);
  const wavenumber = (2 * Math.PI * wave.frequency) / wave.speed;
  const vector = new Float64Array(2 * channels.length);
  channels.forEach(({ centre }, i) => {
    const phasor = polar(1, wavenumber * dot(centre, unit));
    vector.set(gains ? times(phasor, [gains[2 * i], gains[2 * i + 1]]) : phasor, 2 * i);
  });
  return vector;
}
