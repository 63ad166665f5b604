import { readFileSync } from 'node:fs';
import { Cfg } from '../../../src/formats/ti/cfg.js';
import { profileOf } from '../../../src/formats/ti/profile.js';

const EXAMPLE = readFileSync(new URL('../../../config/ti-iwr6843isk.cfg', import.meta.url), 'utf8');

/** The example .cfg with some commands given other arguments: one line, a list of lines, or null for none. */
export function cfgText(changes = {}) {
  const kept = EXAMPLE.split('\n').filter(
    (line) => !(line.split(' ')[0] in changes) && line !== 'sensorStart',
  );
  const added = Object.entries(changes).flatMap(([command, lines]) =>
    [lines ?? []].flat().map((words) => `${command} ${words}`),
  );
  return [...kept, ...added, 'sensorStart\n'].join('\n');
}

export const AT_77_GHZ = { profileCfg: '0 77 60 6 40 0 0 48 1 128 4000 0 0 30' };

export const firing = (...masks) => ({
  chirpCfg: masks.map((mask, i) => `${i} ${i} 0 0 0 0 0 ${mask}`),
  frameCfg: `0 ${masks.length - 1} 32 0 100 1 0`,
});

export const profileWith = (changes?, board = 'iwr6843isk') =>
  profileOf(new Cfg(cfgText(changes), 'my.cfg'), board);
