import { z } from 'zod';
import { readTextFile } from '../../formats/text.js';
import type { Calibration } from '../../model/calibration.js';
import { ConfigError } from '../../model/errors.js';
import { readDocument } from '../document.js';
import { explain } from '../explain.js';
import { keyName } from '../tree.js';
import { filePath } from './values.js';

const version = z.literal(1);

const channelSchema = z.strictObject({
  gain: z.number().min(-60).max(60).default(0),
  phase: z.number().min(-360).max(360).default(0),
});

const valuesSchema = z.strictObject({
  version: version.default(1),
  rangeBias: z.number().default(0),
  channels: z.array(channelSchema).min(1).max(1024).optional(),
});

// A file must state its version, so that an empty or unrelated one is not taken for an ideal radar's.
const fileSchema = valuesSchema.extend({ version });

function readCalibration(path: string): Calibration {
  const document = readDocument(readTextFile('the calibration', path), path);
  const parsed = fileSchema.safeParse(document.value);
  if (parsed.success) return parsed.data;
  const [{ path: key, message }] = explain(fileSchema, document.value, parsed.error.issues);
  const place = [path, document.lineOf(key)].filter(Boolean).join(':');
  throw new ConfigError(
    `${[place, keyName(key), message].filter(Boolean).join(': ')}. ` +
      'Expected a calibration file of version 1, as chirpd calibrate writes it.',
  );
}

/** The path of a file that `chirpd calibrate` wrote, or the same values inline. */
export const calibrationSchema = z
  .union([valuesSchema, filePath])
  .transform((given): Calibration => (typeof given === 'string' ? readCalibration(given) : given));
