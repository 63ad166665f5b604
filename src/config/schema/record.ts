import { z } from 'zod';
import type { RecordSettings } from '../../model/record.js';
import { filePath, positive } from './values.js';

const bytes = z.number().min(1e4, 'expected 1e4 bytes or more. For 500 MB write 500e6');

export const recordSchema = z
  .strictObject({
    samples: filePath.optional(),
    messages: filePath.optional(),
    fileBytes: bytes.optional(),
    fileSeconds: positive.optional(),
    quotaBytes: bytes.optional(),
  })
  .refine(({ fileBytes = 0, quotaBytes = Infinity }) => 2 * fileBytes <= quotaBytes, {
    path: ['fileBytes'],
    message: 'expected at most half of quotaBytes, since the quota is kept by deleting whole files',
  }) satisfies z.ZodType<RecordSettings>;
