import { z } from 'zod';
import type { Faults } from '../../model/faults.js';

export const faultsSchema = z.strictObject({}) satisfies z.ZodType<Faults>;
