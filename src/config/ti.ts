import { layoutOf } from '../formats/ti/lvds.js';
import { readProfile } from '../formats/ti/profile.js';
import type { Tree } from './tree.js';

/** `radar`, `samples` and, where there is something to correct, `calibration`, as they would be written. */
export function treeFromCfg(cfgPath: string, board: string | undefined): Tree {
  const { radar, lvds, calibration } = readProfile(cfgPath, board);
  return { radar, samples: layoutOf(lvds), ...(calibration && { calibration }) };
}

/** What a user should hear of a .cfg that is nevertheless readable. A capture shows that streaming was on. */
export function cfgWarnings(cfgPath: string, board: string | undefined, captured = false): string[] {
  const { warnings, streamingOff } = readProfile(cfgPath, board);
  return streamingOff && !captured ? [...warnings, streamingOff] : warnings;
}
