/** What the benchmarks of the built command share. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Tree } from '../../src/config/tree.js';
import { REFERENCE, settingsOf } from './frames.js';

export const CHIRPD = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

let root: string | undefined;

function createRoot(): string {
  const folder = mkdtempSync(join(tmpdir(), 'chirpd-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));
  return folder;
}

/** In a folder that goes when this process ends. */
export function scratchFile(name: string, content: string): string {
  const folder = mkdtempSync(join((root ??= createRoot()), name));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const configFile = (settings: Tree = {}): string =>
  scratchFile('radar.json', JSON.stringify({ ...settingsOf(REFERENCE), ...settings }));
