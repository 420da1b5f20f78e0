import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The version in the nearest package.json, which is at another distance in the source than in the build. */
export function packageVersion(folder = import.meta.dirname): string {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
  return dirname(folder) === folder ? 'unknown' : packageVersion(dirname(folder));
}
