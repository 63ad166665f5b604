import {
  between,
  checkKeys,
  decibels,
  finite,
  flag,
  interval,
  invalid,
  isList,
  isRecord,
  listOf,
  nonNegative,
  type Numbers,
  numbers,
  oneOf,
  pair,
  rising,
} from '../math/arguments.js';
import type { Complex } from '../math/complex.js';
import { DEGREE } from '../math/constants.js';
import { azimuthAngle, directionOf, elevationAngle } from '../math/direction.js';
import type { Vector3 } from '../math/vector.js';
import {
  interpolate,
  neighbours,
  neighboursAround,
  table,
  type Table,
  tablesByFrequency,
} from './pattern-table.js';

interface Band {
  /** Hz. There is no response outside it. Default [0, 1e20]. */
  frequencyRange?: Numbers;
}

interface FrequencyResponse {
  /** Hz, rising. There is no response outside them. Default [0, 1e20]. */
  frequencies?: Numbers;
  /** dB at each of `frequencies`. Default 0. */
  frequencyResponse?: Numbers;
}

interface Omnidirectional extends Band {
  type: 'isotropic' | 'omni-microphone';
  /** No response beyond ±90° of azimuth. */
  backBaffled?: boolean;
}

interface Cosine extends Band {
  type: 'cosine';
  /** Of the field pattern: one for both axes, or [azimuth, elevation]. Default 1.5. */
  exponent?: number | Numbers;
}

interface CustomAntenna extends FrequencyResponse {
  type: 'custom';
  coordinates?: 'az-el' | 'phi-theta';
  /** The pattern's grid in degrees; by default every whole degree. */
  azimuths?: Numbers;
  elevations?: Numbers;
  phis?: Numbers;
  thetas?: Numbers;
  /** dB and degrees: [elevation or theta][azimuth or phi], or one such table for each frequency. */
  magnitude?: Table | readonly Table[];
  phase?: Table | readonly Table[];
  /** Turns the pattern's x axis (az-el) or z axis (phi-theta) to the element's normal. Default true. */
  matchArrayNormal?: boolean;
}

interface CustomMicrophone extends FrequencyResponse {
  type: 'custom-microphone';
  /** Hz. Default 1000. */
  polarFrequencies?: number | Numbers;
  /** Degrees from the pickup axis; by default every whole degree. */
  polarAngles?: Numbers;
  /** dB: [polar frequency][polar angle]. */
  polarPattern?: Numbers | Table;
}

type Described = Omnidirectional | Cosine | CustomAntenna | CustomMicrophone;

/** A type's name alone gives its defaults. */
export type ElementOptions = Described | Described['type'];

export interface Element {
  /** The complex field toward a unit vector in the element's frame, whose x axis is its normal. */
  response(frequency: number, toward: Vector3): Complex;
  /** False when the pattern stays in the array's frame, whichever way the element faces. */
  turns: boolean;
}

export const ELEMENT_TYPES = [
  'isotropic',
  'cosine',
  'custom',
  'omni-microphone',
  'custom-microphone',
] as const;

/** Rotations leave this much of x in a direction that lies in the element's plane. */
const EDGE = 1e-12;

export function createElement(value: ElementOptions = 'isotropic'): Element {
  const options: Described = typeof value === 'string' ? { type: value } : value;
  if (!isRecord(options)) throw invalid('element', "a type such as 'cosine', or { type, … }", value);
  oneOf('element.type', options.type, ELEMENT_TYPES);
  switch (options.type) {
    case 'cosine':
      return cosine(options);
    case 'custom':
      return customAntenna(options);
    case 'custom-microphone':
      return customMicrophone(options);
    default:
      return omnidirectional(options);
  }
}

function withinBand({ frequencyRange = [0, 1e20] }: Band, field: (toward: Vector3) => number): Element {
  const [low, high] = interval('element.frequencyRange', frequencyRange, nonNegative);
  return {
    turns: true,
    response: (frequency, toward) => [frequency >= low && frequency <= high ? field(toward) : 0, 0],
  };
}

function omnidirectional(options: Omnidirectional): Element {
  checkKeys('element', options, ['type', 'frequencyRange', 'backBaffled']);
  const baffled = flag('element.backBaffled', options.backBaffled ?? false);
  return withinBand(options, ([x]) => (baffled && x < -EDGE ? 0 : 1));
}

function cosine(options: Cosine): Element {
  checkKeys('element', options, ['type', 'frequencyRange', 'exponent']);
  const [m, n] = pair('element.exponent', options.exponent ?? 1.5, nonNegative);
  return withinBand(options, ([x, y]) => {
    if (x < -EDGE) return 0;
    const cosElevation = Math.hypot(x, y);
    return (cosElevation > 0 ? Math.max(x, 0) / cosElevation : 1) ** m * cosElevation ** n;
  });
}

function wholeDegrees(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

function frequencyResponse(options: FrequencyResponse): { frequencies: number[]; levels: number[] } {
  const frequencies = rising('element.frequencies', options.frequencies ?? [0, 1e20], nonNegative, 2);
  const levels = options.frequencyResponse ?? frequencies.map(() => 0);
  return { frequencies, levels: listOf('element.frequencyResponse', levels, decibels, frequencies.length) };
}

function customAntenna(options: CustomAntenna): Element {
  const implied = (options.phis ?? options.thetas) ? 'phi-theta' : 'az-el';
  const azEl =
    oneOf('element.coordinates', options.coordinates ?? implied, ['az-el', 'phi-theta']) === 'az-el';
  checkKeys('element', options, [
    ...['type', 'frequencies', 'frequencyResponse', 'coordinates', 'magnitude', 'phase', 'matchArrayNormal'],
    ...(azEl ? ['azimuths', 'elevations'] : ['phis', 'thetas']),
  ]);
  const { frequencies, levels } = frequencyResponse(options);
  const turn = between(0, 360, 'degrees');
  const columns = azEl
    ? rising('element.azimuths', options.azimuths ?? wholeDegrees(-180, 180), azimuthAngle, 3)
    : rising('element.phis', options.phis ?? wholeDegrees(0, 360), turn, 3);
  const rows = azEl
    ? rising('element.elevations', options.elevations ?? wholeDegrees(-90, 90), elevationAngle, 3)
    : rising('element.thetas', options.thetas ?? wholeDegrees(0, 180), turn, 3);
  const size: [number, number, number] = [frequencies.length, rows.length, columns.length];
  const magnitude = tablesByFrequency('element.magnitude', options.magnitude, size, decibels);
  const phase = tablesByFrequency('element.phase', options.phase, size, finite);
  const turns = flag('element.matchArrayNormal', options.matchArrayNormal ?? true);
  return {
    turns,
    response(frequency, [x, y, z]) {
      // Theta runs from the pattern's z axis. This turn is the one that vanishes in an array facing +z.
      const { azimuth, elevation } = directionOf(turns && !azEl ? [-z, y, x] : [x, y, z]);
      return interpolate(
        [
          neighbours(frequencies, frequency),
          neighbours(rows, azEl ? elevation : 90 - elevation),
          neighboursAround(columns, azimuth),
        ],
        (page, row, column) => levels[page] + magnitude(page, row, column),
        phase,
      );
    },
  };
}

function customMicrophone(options: CustomMicrophone): Element {
  const keys = [
    'type',
    'frequencies',
    'frequencyResponse',
    'polarFrequencies',
    'polarAngles',
    'polarPattern',
  ];
  checkKeys('element', options, keys);
  const { frequencies, levels } = frequencyResponse(options);
  const inBand = between(frequencies[0], frequencies[frequencies.length - 1], 'Hz');
  const name = 'element.polarFrequencies';
  const measured =
    options.polarFrequencies === undefined
      ? [1000]
      : rising(name, numbers(name, options.polarFrequencies, inBand), inBand, 1);
  const angles = rising(
    'element.polarAngles',
    options.polarAngles ?? wholeDegrees(-180, 180),
    azimuthAngle,
    2,
  );
  const given = options.polarPattern ?? measured.map(() => angles.map(() => 0));
  const rows = isList(given) && !isList(given[0]) ? [given] : given;
  const pattern = table('element.polarPattern', rows, measured.length, angles.length, decibels);
  return {
    turns: true,
    response(frequency, [x, y, z]) {
      const offAxis = Math.atan2(Math.hypot(y, z), x) / DEGREE;
      // The side of the table that the direction is on, or its mirror image if that side was not measured.
      const signed = y < 0 ? -offAxis : offAxis;
      const near = neighboursAround(angles, signed);
      const held = Math.min(Math.max(frequency, measured[0]), measured[measured.length - 1]);
      return interpolate(
        [
          neighbours(frequencies, frequency),
          neighbours(measured, held),
          near.length > 0 ? near : neighboursAround(angles, -signed),
        ],
        (page, row, column) => levels[page] + pattern[row][column],
      );
    },
  };
}
