import { z } from 'zod';

export const positive = z.number().positive();
export const vector3 = z.tuple([z.number(), z.number(), z.number()]);
export const count = (max: number): z.ZodNumber => z.number().int().min(1).max(max);
export const port = z.number().int().min(0).max(65535);

/** Keys named path, cfg, cli or calibration, or ending in File, are resolved against the configuration's folder. */
export const filePath = z.string().min(1);

export const endpoint = z
  .string()
  .regex(
    /^(tcp:\/\/\S+:(\d{1,5}|\*)|(ipc|inproc):\/\/.+)$/,
    'expected an endpoint such as tcp://127.0.0.1:5556 or ipc:///run/chirpd/radar',
  )
  .refine((text) => !(Number(/^tcp:.*:(\d+)$/.exec(text)?.[1]) > 65535), 'expected a port up to 65535');
