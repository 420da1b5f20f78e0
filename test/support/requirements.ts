/// <reference types="mocha" />
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');

const skips: Set<string> = ((globalThis as any)[Symbol.for('jcache.test.skips')] ??= new Set());

function skip(context: Mocha.Context, reason: string): never {
  skips.add(reason);
  context.skip();
}

/** Skips, saying why, where an engine's software is missing; fails instead when every engine is required. */
export function skipMissingEngine(context: Mocha.Context, reason: string): never {
  if (process.env.JCACHE_TEST_REQUIRE_ENGINES) throw new Error(`Every engine is required, but ${reason}`);
  skip(context, reason);
}

/** The path of reference data that is kept beside the repository. */
export const sharedPath = (...parts: string[]) => join(ROOT, '..', 'shared', ...parts);

/** Like `sharedPath`, but skips, saying so, where the data is absent. */
export function needShared(context: Mocha.Context, ...parts: string[]) {
  const path = sharedPath(...parts);
  if (!existsSync(path)) skip(context, `the reference data ../shared/${parts.join('/')} is absent`);
  return path;
}
