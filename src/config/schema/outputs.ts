import { z } from 'zod';
import type { HttpSettings, PublishSettings } from '../../model/outputs.js';
import { endpoint, port, positive } from './values.js';

export const DEFAULT_ENDPOINT = 'tcp://127.0.0.1:5556';

export const publishSchema = z.strictObject({
  endpoint: endpoint.default(DEFAULT_ENDPOINT),
  rangeAngle: z.boolean().default(false),
  rangeAngleInterval: positive.default(0.5),
}) satisfies z.ZodType<PublishSettings>;

export const httpSchema = z.strictObject({
  enabled: z.boolean().default(true),
  host: z.string().min(1).default('127.0.0.1'),
  port: port.default(8077),
}) satisfies z.ZodType<HttpSettings>;
