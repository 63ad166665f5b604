import { z } from 'zod';
import type { RadarProfile } from '../../model/radar.js';
import { vector3 } from './values.js';

export const receiversSchema = z.array(vector3).min(1).max(256);

export function resolveReceivers(rx: z.output<typeof receiversSchema>): Pick<RadarProfile, 'rx' | 'rxModel'> {
  return { rx };
}
