import { z } from 'zod';
import type { RecordSettings } from '../../model/record.js';

export const recordSchema = z.strictObject({}) satisfies z.ZodType<RecordSettings>;
