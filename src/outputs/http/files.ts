import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';

export interface Resource {
  type: string;
  body: string | Buffer;
}

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const FOLDERS = ['../../../viewer/', '../../../dist/outputs/page/'].map(
  (path) => new URL(path, import.meta.url),
);

/** The viewer's files by their URL paths. A request is only ever looked up here, never on the disk. */
export async function readViewerFiles(): Promise<Map<string, Resource>> {
  const files = new Map<string, Resource>();
  for (const folder of FOLDERS) {
    for (const name of await readdir(folder)) {
      const type = TYPES[extname(name)];
      if (!type) continue;
      const body = await readFile(new URL(name, folder));
      files.set(name === 'index.html' ? '/' : `/${name}`, { type, body });
    }
  }
  return files;
}
