import { z } from 'zod';
import type { TrackingSettings } from '../../model/tracks.js';
import { positive } from './values.js';

export const trackingSchema = z.strictObject({
  enabled: z.boolean().default(true),
  detectionProbability: positive.max(1).default(0.9),
  processNoise: positive.default(1),
}) satisfies z.ZodType<TrackingSettings>;
