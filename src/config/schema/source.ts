import { z } from 'zod';
import type { SourceSettings } from '../../model/source.js';
import { filePath } from './values.js';

export const sourceSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('simulator') }),
  z.strictObject({ type: z.literal('file'), path: filePath, loop: z.boolean().default(false) }),
]) satisfies z.ZodType<SourceSettings>;
