import type { Logger, NearCacheOptions } from '@jcache/cache-api';
import { DEFAULT_MAX_ENTRIES } from '../engine.js';
import type { MemoryBounds } from './memory-store.js';

/** The bounds that options ask for, with the defaults filled in. */
export function boundsOf(options: NearCacheOptions, name: string, logger: Logger): MemoryBounds {
  const { evictionPolicy = 'ADAPTIVE', maxBytes = Infinity } = options;
  if (evictionPolicy === 'NONE' && Math.min(options.maxEntries ?? Infinity, maxBytes) < Infinity) {
    logger.warn(
      `Cache '${name}' has evictionPolicy NONE, so its bound has no effect. Choose another policy to keep it.`,
    );
  }
  const maxEntries = options.maxEntries ?? (maxBytes === Infinity ? DEFAULT_MAX_ENTRIES : Infinity);
  return { maxEntries, maxBytes, evictionPolicy };
}
