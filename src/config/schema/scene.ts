import { z } from 'zod';
import type { Scene } from '../../model/scene.js';

export const sceneSchema = z.strictObject({ seed: z.number().int().default(1) }) satisfies z.ZodType<Scene>;
