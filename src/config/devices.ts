import type { SourceSettings } from '../model/source.js';
import { treeFromCfg } from './ti.js';
import type { Tree } from './tree.js';

/** The settings that a device supplies itself, as they would be written. The user's own keys win. */
export function suppliedBy(source: SourceSettings, written: Tree = {}): Tree {
  if (source.type === 'ti') return treeFromCfg(source.cfg, source.board);
  void [source, written];
  return {};
}
