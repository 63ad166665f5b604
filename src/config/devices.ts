import { z } from 'zod';
import { deviceProfile } from '../formats/devices/profiles.js';
import type { SourceSettings } from '../model/source.js';
import { count, positive } from './schema/values.js';
import { treeFromCfg } from './ti.js';
import type { Tree } from './tree.js';

/** What is wrong with them is told when the whole configuration is validated. */
const choicesSchema = z
  .object({
    sweep: z.enum(['sawtooth', 'triangle']),
    startFrequency: positive,
    samplesPerChirp: count(65536),
    sampleRate: positive,
  })
  .partial()
  .catch({});

/** The settings that a device supplies itself, as they would be written. The user's own keys win. */
export function suppliedBy(source: SourceSettings, written: Tree = {}): Tree {
  if (source.type === 'ti') return treeFromCfg(source.cfg, source.board);
  if (source.type !== 'serial' || !source.device) return {};
  return { ...deviceProfile(source.device, source, choicesSchema.parse(written.radar)) };
}
