import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Asset {
  readonly type: string;
  readonly body: Buffer;
}

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
]);

/** The page's files by their URL paths. All are read now, so that no request ever names a file. */
export async function loadAssets(): Promise<Map<string, Asset>> {
  const { resolve } = createRequire(import.meta.url);
  const files = new Map([
    ['/uplot.js', resolve('uplot/dist/uPlot.iife.min.js')],
    ['/uplot.css', resolve('uplot/dist/uPlot.min.css')],
  ]);
  for (const relative of ['../../static', '../page']) {
    const folder = fileURLToPath(new URL(relative, import.meta.url));
    for (const name of await readdir(folder, { recursive: true })) {
      files.set(name === 'index.html' ? '/' : `/${name.replaceAll(sep, '/')}`, join(folder, name));
    }
  }

  const assets = new Map<string, Asset>();
  for (const [path, file] of files) {
    const type = TYPES.get(extname(file));
    if (type) assets.set(path, { type, body: await readFile(file) });
  }
  return assets;
}
