import { z } from 'zod';
import type { Config } from '../../model/config.js';
import { calibrationSchema } from './calibration.js';
import { detectionSchema } from './detection.js';
import { faultsSchema } from './faults.js';
import { httpSchema, publishSchema } from './outputs.js';
import { radarSchema, samplesSchema } from './radar.js';
import { recordSchema } from './record.js';
import { sceneSchema } from './scene.js';
import { sourceSchema } from './source.js';
import { trackingSchema } from './tracking.js';
import { count, vector3 } from './values.js';

const angle = z.number().min(-360).max(360).default(0);

const mountSchema = z.strictObject({
  position: vector3.prefault([0, 0, 0]),
  yaw: angle,
  pitch: angle,
  roll: angle,
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  id: z
    .union([z.string().min(1).max(200), z.number().transform(String)])
    .refine((id) => !/\p{Cc}/u.test(id), 'expected a name without control characters')
    .default('radar'),
  radar: radarSchema.optional(),
  samples: samplesSchema.prefault({}),
  source: sourceSchema.optional(),
  scene: sceneSchema.optional(),
  faults: faultsSchema.optional(),
  calibration: calibrationSchema.optional(),
  detection: detectionSchema.prefault({}),
  tracking: trackingSchema.prefault({}),
  mount: mountSchema.prefault({}),
  queue: z.strictObject({ frames: count(1024).optional() }).prefault({}),
  publish: publishSchema.prefault({}),
  record: recordSchema.prefault({}),
  http: httpSchema.prefault({}),
}) satisfies z.ZodType<Config>;

/** A configuration as it is written: the keys of a YAML or JSON file. */
export type ConfigInput = z.input<typeof configSchema>;
