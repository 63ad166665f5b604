import { z } from 'zod';
import type { Calibration } from '../../model/calibration.js';

export const calibrationSchema = z.strictObject({}) satisfies z.ZodType<Calibration>;
