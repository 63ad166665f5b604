import { z } from 'zod';
import type { RadarProfile } from '../../model/radar.js';
import { DATATYPE_PATTERN, type SampleLayout } from '../../model/samples.js';
import { receiversSchema, resolveReceivers } from './receivers.js';
import { count, positive, vector3 } from './values.js';

export const radarSchema = z
  .strictObject({
    startFrequency: positive,
    slope: z.number().refine((slope) => slope !== 0, 'expected a slope in Hz/s other than 0'),
    sampleRate: positive,
    samplesPerChirp: count(65536).min(8),
    chirpsPerTx: count(8192).default(1),
    chirpInterval: positive.optional(),
    frameInterval: positive.optional(),
    tx: z
      .array(vector3)
      .min(1)
      .max(64)
      .prefault([[0, 0, 0]]),
    rx: receiversSchema.prefault([[0, 0, 0]]),
    sweep: z.enum(['sawtooth', 'triangle']).default('sawtooth'),
    signal: z.enum(['beat', 'echo']).default('beat'),
    basebandStart: z.number().default(0),
    loopDelay: z.number().min(0).default(0),
  })
  .refine((radar) => radar.chirpInterval !== undefined || radar.chirpsPerTx * radar.tx.length === 1, {
    path: ['chirpInterval'],
    message: 'a frame of several chirps needs the seconds from the start of one to the start of the next',
  })
  .transform((radar): RadarProfile => {
    const chirpInterval = radar.chirpInterval ?? radar.samplesPerChirp / radar.sampleRate;
    const frameInterval = radar.frameInterval ?? chirpInterval * radar.chirpsPerTx * radar.tx.length;
    return { ...radar, ...resolveReceivers(radar.rx), chirpInterval, frameInterval };
  });

const axis = z.enum(['chirp', 'rx', 'sample']);

export const samplesSchema = z.strictObject({
  format: z
    .string()
    .regex(DATATYPE_PATTERN, 'expected a SigMF datatype such as ci16_le, cf32_le, ru16_le or cu8')
    .default('ci16_le'),
  order: z
    .tuple([axis, axis, axis])
    .refine((order) => new Set(order).size === 3, 'expected chirp, rx and sample, once each')
    .prefault(['chirp', 'rx', 'sample']),
  iq: z.enum(['iq', 'qi', 'iiqq', 'qqii']).default('iq'),
}) satisfies z.ZodType<SampleLayout>;
