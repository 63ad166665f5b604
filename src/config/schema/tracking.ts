import { z } from 'zod';
import type { TrackingSettings } from '../../model/tracks.js';
import { count, positive } from './values.js';

export const trackingSchema = z.strictObject({
  enabled: z.boolean().default(true),
  detectionProbability: positive.max(1).default(0.9),
  processNoise: positive.max(1e6).default(1),
  motion: z.enum(['constant-velocity', 'imm']).default('constant-velocity'),
  grouping: z.boolean().default(true),
  maxHypotheses: count(1000).default(20),
  maxBranches: count(100).default(12),
  scanDepth: count(20).default(6),
}) satisfies z.ZodType<TrackingSettings>;
