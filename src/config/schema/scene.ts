import { z } from 'zod';
import { DEFAULT_BUDGET, type Place, type Scene, type Strength } from '../../model/scene.js';
import { count, positive, vector3 } from './values.js';

const decibels = z.number().min(-200).max(200);
const azimuth = z.number().min(-180).max(180);
const span = (value: z.ZodNumber) =>
  z.tuple([value, value]).refine(([least, most]) => least <= most, 'expected [least, greatest]');

const reflector = {
  position: vector3.optional(),
  range: positive.optional(),
  azimuth: azimuth.optional(),
  elevation: z.number().min(-90).max(90).optional(),
  rcs: positive.max(1e12).optional(),
  snr: decibels.optional(),
};

const NEEDS = {
  azimuth: 'range',
  elevation: 'range',
  rangeRate: 'range',
  smooth: 'waypoints',
  repeat: 'waypoints',
};
const EXCLUSIVE = [
  ['rcs', 'snr'],
  ['velocity', 'rangeRate'],
  ['velocity', 'waypoints'],
];

/** Refuses keys that contradict each other or would be ignored. */
const consistent = (places: string[]) => (written: Place & Strength, context: z.RefinementCtx) => {
  const has = (key: string): boolean => {
    const value = (written as Record<string, unknown>)[key];
    return value !== undefined && value !== false;
  };
  const refuse = (message: string, ...path: string[]): void =>
    context.addIssue({ code: 'custom', message, path });
  if (places.filter(has).length !== 1) refuse(`expected exactly one of ${places.join(', ')}`);
  for (const [key, needed] of Object.entries(NEEDS)) {
    if (has(key) && !has(needed)) refuse(`it goes with ${needed}, which is not given`, key);
  }
  for (const [one, other] of EXCLUSIVE) {
    if (has(one) && has(other)) refuse(`expected ${one} or ${other}, not both`, other);
  }
};

const extentSchema = z.strictObject({
  size: z.preprocess(
    (size) => (typeof size === 'number' ? [size, size, size] : size),
    vector3.refine((size) => size.every((side) => side >= 0), 'expected lengths of 0 or more'),
  ),
  speedSpread: z.number().min(0).default(0),
  scatterers: count(64).default(9),
  echoes: z.number().int().min(0).max(16).default(0),
});

const person = z
  .literal('person')
  .transform(() => extentSchema.parse({ size: [0.5, 0.5, 1], speedSpread: 1, echoes: 2 }));

const targetSchema = z
  .strictObject({
    id: z.number().int().min(0).optional(),
    ...reflector,
    velocity: vector3.optional(),
    rangeRate: z.number().optional(),
    waypoints: z
      .array(z.strictObject({ time: z.number(), position: vector3 }))
      .min(2)
      .max(10_000)
      .refine(
        (points) => points.every(({ time }, i) => i === 0 || time > points[i - 1].time),
        'expected rising times',
      )
      .optional(),
    smooth: z.boolean().default(false),
    repeat: z.boolean().default(false),
    birth: z.number().default(0),
    death: z.number().optional(),
    swerling: z.literal([0, 1, 3]).default(0),
    extent: z.union([extentSchema, person]).optional(),
  })
  .superRefine(consistent(['position', 'range', 'waypoints']))
  .refine(({ birth, death = Infinity }) => death > birth, {
    path: ['death'],
    message: 'expected a time after birth',
  })
  .refine(
    ({ repeat, waypoints }) =>
      !repeat || !waypoints || String(waypoints[0]?.position) === String(waypoints.at(-1)?.position),
    { path: ['repeat'], message: 'a path that repeats must end at the position where it starts' },
  );

const channelError = z.union([z.number().min(0).max(360), z.array(z.number().min(-360).max(360)).max(1024)]);
const beamwidth = z.number().min(1).max(180);

export const sceneSchema = z.strictObject({
  seed: z.number().int().default(1),
  targets: z
    .array(targetSchema)
    .max(1000)
    .refine(
      (targets) => new Set(targets.map(({ id }, i) => id ?? i)).size === targets.length,
      'expected a different id for each target; one without an id takes its place in the list',
    )
    .default([]),
  clutter: z
    .union([
      z.array(z.strictObject(reflector).superRefine(consistent(['position', 'range']))).max(1000),
      z.strictObject({
        count: count(1000),
        range: span(positive).optional(),
        snr: span(decibels).default([30, 50]),
      }),
    ])
    .optional(),
  leakage: z
    .strictObject({
      snr: decibels.default(60),
      range: positive.optional(),
      flicker: z.number().min(0).max(1).default(0),
    })
    .optional(),
  ground: z
    .strictObject({ height: z.number().default(0), reflection: z.number().min(-1).max(1).default(-0.7) })
    .optional(),
  channelErrors: z
    .strictObject({
      gain: channelError.default(0),
      phase: channelError.default(0),
      rangeBias: z.number().default(0),
    })
    .optional(),
  interference: z
    .strictObject({
      probability: z.number().min(0).max(1).default(0.3),
      samples: count(65536).default(12),
      level: decibels.default(40),
      azimuth: azimuth.default(20),
    })
    .optional(),
  txPower: positive.max(1e9).default(DEFAULT_BUDGET.txPower),
  antennaGain: decibels.default(DEFAULT_BUDGET.antennaGain),
  noiseFigure: decibels.default(DEFAULT_BUDGET.noiseFigure),
  beamwidth: z.strictObject({ azimuth: beamwidth, elevation: beamwidth.default(180) }).optional(),
  noise: positive.max(1e12).optional(),
  dcOffset: z
    .preprocess((dc) => (typeof dc === 'number' ? [dc, dc] : dc), z.tuple([z.number(), z.number()]))
    .optional(),
  clipLevel: positive.optional(),
  adcBits: count(32).min(4).optional(),
}) satisfies z.ZodType<Scene>;
