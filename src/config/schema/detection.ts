import { z } from 'zod';
import type { DetectionSettings } from '../../model/detections.js';
import { count, positive } from './values.js';

export const detectionSchema = z
  .strictObject({
    falseAlarmRate: z.number().min(1e-15).max(0.1).default(1e-6),
    cfar: z
      .enum(['cell-averaging', 'greatest-of', 'smallest-of', 'ordered-statistic'])
      .default('ordered-statistic'),
    minRange: z.number().min(0).optional(),
    maxRange: positive.optional(),
    removeStatic: z.boolean().default(false),
    extendSpeed: z.boolean().default(false),
    maxDetections: count(16384).default(1024),
    threads: count(64).default(1),
  })
  .refine(({ minRange = 0, maxRange = Infinity }) => minRange < maxRange, {
    path: ['maxRange'],
    message: 'expected more than minRange',
  }) satisfies z.ZodType<DetectionSettings>;
