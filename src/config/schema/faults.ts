import { z } from 'zod';
import type { Faults } from '../../model/faults.js';
import { positive } from './values.js';

const probability = z.number().min(0).max(1).default(0);

export const faultsSchema = z.strictObject({
  seed: z.number().int().min(0).default(1),
  loseBytes: probability,
  flipBytes: probability,
  repeatBytes: probability,
  losePackets: probability,
  reorderPackets: probability,
  stalls: probability,
  stallTime: positive.max(3600).default(0.3),
  disconnects: probability,
  disconnectTime: positive.max(3600).default(0.5),
}) satisfies z.ZodType<Faults>;
