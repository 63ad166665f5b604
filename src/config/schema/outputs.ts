import { z } from 'zod';
import { MESSAGE_TYPES } from '../../model/messages.js';
import { isLoopback, type HttpSettings, type PublishSettings } from '../../model/outputs.js';
import { curveSchema } from './curve.js';
import { endpoint, port, positive } from './values.js';

export const DEFAULT_ENDPOINT = 'tcp://127.0.0.1:5556';

export const publishSchema = z.strictObject({
  endpoint: endpoint.default(DEFAULT_ENDPOINT),
  rangeAngle: z.boolean().default(false),
  rangeAngleInterval: positive.default(0.5),
  curve: curveSchema.optional(),
}) satisfies z.ZodType<PublishSettings>;

export const subscriptionSchema = z.strictObject({
  endpoint: endpoint.default(DEFAULT_ENDPOINT),
  types: z.array(z.enum(MESSAGE_TYPES)).min(1).optional(),
  sensor: z.string().optional(),
  curve: curveSchema.optional(),
});

export const httpSchema = z
  .strictObject({
    enabled: z.boolean().default(true),
    host: z.string().min(1).default('127.0.0.1'),
    port: port.default(8077),
    token: z
      .string()
      .regex(/^[\x21-\x7e]{16,256}$/, 'expected 16 to 256 ASCII characters with no spaces')
      .optional(),
    allowedHosts: z.array(z.string().min(1).toLowerCase()).max(64).default([]),
  })
  .refine(({ enabled, host, token }) => !enabled || isLoopback(host) || token !== undefined, {
    path: ['token'],
    message:
      'http.host is open to the network, so the viewer needs a token. Make one with `openssl rand -hex 16`',
  }) satisfies z.ZodType<HttpSettings>;
