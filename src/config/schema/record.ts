import { z } from 'zod';
import type { RecordSettings } from '../../model/record.js';
import { filePath, positive } from './values.js';

const bytes = z.number().min(1e4, 'expected 1e4 bytes or more. For 500 MB write 500e6');

/** People write `true` or a section here, and "expected text" would not tell them what to write. */
const named = (expected: string, path = filePath) =>
  z
    .preprocess((value, context) => {
      if (typeof value !== 'string') context.addIssue({ code: 'custom', message: `expected ${expected}` });
      return value;
    }, path)
    .optional();

const notCsv = filePath.refine(
  (path) => !/\.csv$/i.test(path),
  'expected .ndjson or .mcap. For CSV, record the samples and use process --format csv',
);

export const recordSchema = z
  .strictObject({
    samples: named('a name to record under, such as data/walk'),
    messages: named('a file name, such as walk.ndjson or walk.mcap', notCsv),
    fileBytes: bytes.optional(),
    fileSeconds: positive.optional(),
    quotaBytes: bytes.optional(),
  })
  .refine(({ fileBytes = 0, quotaBytes = Infinity }) => 2 * fileBytes <= quotaBytes, {
    path: ['fileBytes'],
    message: 'expected at most half of quotaBytes, since the quota is kept by deleting whole files',
  }) satisfies z.ZodType<RecordSettings>;
