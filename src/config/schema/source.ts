import { z } from 'zod';
import type { SerialSettings, SourceSettings, ZeromqSettings } from '../../model/source.js';
import { curveSchema } from './curve.js';
import { sensorsSchema } from './sensors.js';
import { tiSchema } from './ti.js';
import { count, endpoint, filePath, positive } from './values.js';

const DEFAULT_SYNC = 'a55ac33c';
const DEFAULT_BAUD_RATES = { none: 115200, psoc6: 115200, urad: 1000000, 'v-ld1': 2000000 };
const PRESETS = ['default', 'gesture', 'macro-presence', 'micro-presence'];

const SYNC_ADVICE = 'expected 2 to 16 bytes in hexadecimal, in quotes, such as "a55ac33c"';
const stream = {
  // YAML reads 0xa55a and 1234 as numbers, which no longer say what digits were written.
  sync: z
    .union([z.string(), z.number()])
    .refine((word) => typeof word === 'string' && /^((0x)?[\da-f]{2}[ ,:]*){2,16}$/i.test(word), SYNC_ADVICE)
    .transform((word) =>
      String(word)
        .toLowerCase()
        .replace(/0x|[ ,:]/g, ''),
    )
    .optional(),
  packing: z.enum(['msb12', 'lsb12']).optional(),
  timeout: positive.max(86400).optional(),
};

/** Refuses keys that would have no effect. A rule is the keys, whether they apply, and where they do. */
function onlyWith<T extends object>(
  source: T,
  context: z.RefinementCtx,
  rules: [keys: (keyof T & string)[], applies: boolean, where: string][],
): void {
  for (const [keys, applies, where] of rules) {
    for (const key of keys.filter((key) => !applies && source[key] !== undefined))
      context.addIssue({ code: 'custom', path: [key], message: `expected only ${where}` });
  }
}

const zeromqSchema = z
  .strictObject({
    type: z.literal('zeromq'),
    endpoint,
    socket: z.enum(['sub', 'pull', 'req']).default('sub'),
    bind: z.boolean().default(false),
    framing: z.enum(['chirpd', 'raw', 'gnuradio', 'sync']).default('chirpd'),
    key: z.string().max(255).optional(),
    frameTag: z.string().min(1).max(1024).optional(),
    itemBytes: count(2 ** 28).optional(),
    curve: curveSchema.optional(),
    ...stream,
  })
  .transform((source, context): ZeromqSettings => {
    onlyWith(source, context, [
      [['frameTag'], source.framing === 'gnuradio', 'with framing: gnuradio'],
      [['itemBytes'], ['gnuradio', 'raw'].includes(source.framing), 'with framing: gnuradio or raw'],
      [['sync'], source.framing === 'sync', 'with framing: sync'],
      [['packing'], source.framing !== 'gnuradio', 'with framing: chirpd, raw or sync'],
      [['key'], source.socket === 'sub', 'with socket: sub'],
    ]);
    if (!source.bind && /^tcp:.*(\/\*:|:\*$|:0$)/.test(source.endpoint)) {
      const message = 'expected an address and a port to connect to (to listen there, add bind: true)';
      context.addIssue({ code: 'custom', path: ['endpoint'], message });
    }
    return { ...source, sync: source.sync ?? DEFAULT_SYNC };
  });

const presetIndex = (preset: string | number): number =>
  typeof preset === 'number' ? preset : PRESETS.indexOf(preset.toLowerCase().replace(/[ _]/, '-'));

const serialSchema = z
  .strictObject({
    type: z.literal('serial'),
    path: filePath,
    baudRate: count(1e9).min(50).optional(),
    framing: z.enum(['chirpd', 'sync']).optional(),
    ...stream,
    device: z.enum(['psoc6', 'urad', 'v-ld1']).optional(),
    preset: z
      .union([z.string(), z.number()])
      .transform(presetIndex)
      .refine((index) => index in PRESETS, `expected one of ${PRESETS.join(', ')}, or its index from 0`)
      .optional(),
    sweep: z.enum(['sawtooth', 'triangle']).optional(),
    bandwidth: z.number().min(50e6).max(240e6).optional(),
    maxRange: z.literal([20, 50]).optional(),
  })
  .transform((source, context): SerialSettings => {
    const { device, framing = source.sync === undefined ? 'chirpd' : 'sync' } = source;
    onlyWith(source, context, [
      [['framing', 'sync', 'packing'], !device, 'without a device, which has a framing of its own'],
      [['sync'], framing === 'sync', 'with framing: sync'],
      [['preset'], device === 'psoc6', 'with device: psoc6'],
      [['sweep', 'bandwidth'], device === 'urad', 'with device: urad'],
      [['maxRange'], device === 'v-ld1', 'with device: v-ld1'],
    ]);
    const baudRate = source.baudRate ?? DEFAULT_BAUD_RATES[device ?? 'none'];
    return { ...source, framing, baudRate, sync: source.sync ?? DEFAULT_SYNC };
  });

export const sourceSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('simulator') }),
  z.strictObject({
    type: z.literal('file'),
    path: filePath,
    loop: z.boolean().default(false),
    cfg: filePath.optional(),
    board: z.string().optional(),
  }),
  zeromqSchema,
  serialSchema,
  tiSchema,
  sensorsSchema,
]) satisfies z.ZodType<SourceSettings>;
