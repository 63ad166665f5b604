import { z } from 'zod';
import type { SensorsSettings } from '../../model/sensors.js';
import { curveSchema } from './curve.js';
import { endpoint } from './values.js';

export const sensorsSchema = z.strictObject({
  type: z.literal('sensors'),
  endpoints: z
    .array(
      endpoint.refine((text) => !/^tcp:.*\*/.test(text), "expected a radar's own address and port, not *"),
    )
    .min(1)
    .max(32)
    .refine((list) => new Set(list).size === list.length, 'expected each endpoint once'),
  maxDelay: z.number().min(0).max(10).default(0.2),
  curve: curveSchema.optional(),
}) satisfies z.ZodType<SensorsSettings>;
