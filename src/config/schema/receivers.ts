import { z } from 'zod';
import { buildArray, faultOf, receiverGain } from '../../antenna/described-array.js';
import { ELEMENT_TYPES } from '../../antenna/elements.js';
import { SensorArray } from '../../antenna/sensor-array.js';
import type { RadarProfile } from '../../model/radar.js';
import { count, positive, vector3 } from './values.js';

const MAX_RECEIVERS = 256;

// The shapes are here, for editors and for messages that name the key. The library checks values and sizes.
const list = z.array(z.number());
const oneOrList = z.union([z.number(), list]);
const table = z.union([z.array(list), z.array(z.array(list))]);
const complex = z.union([
  z.number(),
  z.tuple([z.number(), z.number()]),
  z.strictObject({ re: z.number(), im: z.number() }),
]);
const complexRows = z.array(z.array(complex));
const direction = z.union([
  z.number(),
  list,
  z.strictObject({ azimuth: z.number().optional(), elevation: z.number().optional() }),
]);
const directions = z.union([direction, z.array(direction)]);
const axis = z.enum(['x', 'y', 'z']);
const size = z.union([count(MAX_RECEIVERS), z.array(count(MAX_RECEIVERS))]);

/** A strict section in which only the keys of `required` must be given. */
const section = <Required extends z.ZodRawShape, Optional extends z.ZodRawShape>(
  required: Required,
  optional: Optional,
) => z.strictObject(optional).partial().extend(required);

const response = { frequencies: list, frequencyResponse: list };
const element = z.union([
  z.enum(ELEMENT_TYPES),
  z.discriminatedUnion('type', [
    section(
      { type: z.enum(['isotropic', 'omni-microphone']) },
      { frequencyRange: list, backBaffled: z.boolean() },
    ),
    section({ type: z.literal('cosine') }, { frequencyRange: list, exponent: oneOrList }),
    section(
      { type: z.literal('custom') },
      {
        ...response,
        coordinates: z.enum(['az-el', 'phi-theta']),
        azimuths: list,
        elevations: list,
        phis: list,
        thetas: list,
        magnitude: table,
        phase: table,
        matchArrayNormal: z.boolean(),
      },
    ),
    section(
      { type: z.literal('custom-microphone') },
      {
        ...response,
        polarFrequencies: oneOrList,
        polarAngles: list,
        polarPattern: z.union([list, z.array(list)]),
      },
    ),
  ]),
]);

// Lengths have no default here: the library's half a metre suits no FMCW board.
const common = { element, taper: z.union([complex, z.array(complex)]) };
const geometries = [
  section({ geometry: z.literal('ula'), spacing: positive }, { elements: count(4096), axis, ...common }),
  section(
    { geometry: z.literal('ura'), spacing: oneOrList },
    { size, elements: size, lattice: z.enum(['rectangular', 'triangular']), normal: axis, ...common },
  ),
  section(
    { geometry: z.literal('uca'), radius: positive },
    { elements: count(4096), normal: axis, ...common },
  ),
  section(
    { geometry: z.literal('conformal'), positions: z.array(vector3) },
    { normals: directions, ...common },
  ),
] as const;
const elements = z.discriminatedUnion('geometry', geometries);

const steering = {
  steering: z.enum(['none', 'phase', 'time', 'custom']),
  phaseShifterFrequency: positive,
  phaseShifterBits: z.number(),
  steer: direction,
  weights: complexRows,
};

const arrayModel = z
  .discriminatedUnion('geometry', [
    ...geometries,
    section({ geometry: z.literal('partitioned'), array: elements }, { selection: complexRows, ...steering }),
    section(
      { geometry: z.literal('replicated'), subarray: elements },
      {
        layout: z.enum(['rectangular', 'custom']),
        gridSize: size,
        gridSpacing: z.union([oneOrList, z.literal('auto')]),
        positions: z.array(vector3),
        normals: directions,
        ...steering,
      },
    ),
  ])
  .superRefine((model, context) => {
    const fault = faultOf(model, MAX_RECEIVERS);
    if (fault) context.addIssue({ code: 'custom', ...fault });
  });

const written = z.union([z.array(vector3).min(1).max(MAX_RECEIVERS), arrayModel]);

/** A program may also pass what `ula` and its kin return. */
export const receiversSchema = z.preprocess(
  (rx: z.input<typeof written> | SensorArray) => (rx instanceof SensorArray ? rx.toJSON() : rx),
  written,
);

export function resolveReceivers(rx: z.output<typeof receiversSchema>): Pick<RadarProfile, 'rx' | 'rxModel'> {
  if (Array.isArray(rx)) return { rx };
  const array = buildArray(rx);
  return { rx: array.positions, rxModel: { description: rx, gain: receiverGain(array) } };
}
