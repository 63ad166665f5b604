import { layoutOf, unpackerOf, type Unpacker } from '../formats/ti/lvds.js';
import { readProfile, unpackedBytes } from '../formats/ti/profile.js';
import type { Tree } from './tree.js';

/** `radar`, `samples` and, where there is something to correct, `calibration`, as they would be written. */
export function treeFromCfg(cfgPath: string, board: string | undefined): Tree {
  const { radar, lvds, calibration } = readProfile(cfgPath, board);
  return { radar, samples: layoutOf(lvds), ...(calibration && { calibration }) };
}

/** From the card's bytes to the tree's `samples`; undefined when they are the same. */
export function unpackerFromCfg(cfgPath: string, board: string | undefined): Unpacker | undefined {
  const profile = readProfile(cfgPath, board);
  return unpackerOf(profile.lvds, unpackedBytes(profile));
}

/** What a user should hear of a .cfg that is nevertheless readable. */
export function cfgWarnings(cfgPath: string, board: string | undefined): string[] {
  const { warnings, streamingOff } = readProfile(cfgPath, board);
  return streamingOff ? [...warnings, streamingOff] : warnings;
}
