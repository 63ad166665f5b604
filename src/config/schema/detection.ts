import { z } from 'zod';
import type { DetectionSettings } from '../../model/detections.js';

export const detectionSchema = z.strictObject({
  falseAlarmRate: z.number().min(1e-15).max(0.1).default(1e-6),
  removeStatic: z.boolean().default(false),
  extendSpeed: z.boolean().default(false),
}) satisfies z.ZodType<DetectionSettings>;
