import { z } from 'zod';
import { readTextFile } from '../../formats/text.js';
import type { CurveSettings } from '../../model/curve.js';
import { messageOf } from '../../model/errors.js';
import { readDocument } from '../document.js';
import { filePath } from './values.js';

const Z85_KEY = /^[0-9a-zA-Z.\-:+=^!/*?&<>()[\]{}@%$#]{40}$/;
const key = z.string().regex(Z85_KEY, 'expected a key of 40 characters from `chirpd keys`, in quotes');
const keyPair = z.object({ publicKey: key, secretKey: key });

/** The secret stays in a file of its own, so that a configuration can be shared and errors never show it. */
function readKeyPair(path: string): z.output<typeof keyPair> {
  const text = readTextFile('the key file', path, 4096);
  try {
    return keyPair.parse(readDocument(text, path).value);
  } catch {
    throw new Error(`${path} does not hold a publicKey and a secretKey. Make it with \`chirpd keys\``);
  }
}

export const curveSchema = z
  .strictObject({
    keyFile: filePath,
    allowedKeys: z.array(key).min(1).max(1024).optional(),
    serverKey: key.optional(),
  })
  .refine(
    ({ allowedKeys, serverKey }) => (allowedKeys === undefined) !== (serverKey === undefined),
    'expected either allowedKeys (the public keys that this end lets in) or serverKey (the public key of the end that has such a list)',
  )
  .transform(({ keyFile, ...peers }, context): CurveSettings => {
    try {
      return { ...readKeyPair(keyFile), ...peers };
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  });
