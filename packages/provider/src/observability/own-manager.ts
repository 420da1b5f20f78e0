import { hasMethods, invalidOption } from '@jcache/cache-api';
import type { StoreCacheManager } from '../provider/store-cache-manager.js';

/** Not by `instanceof`, since a loader may have loaded this library twice. */
export function requireOwnManager(value: unknown, name: string): StoreCacheManager {
  if (hasMethods(value, 'watchCaches', 'ping')) return value as StoreCacheManager;
  throw invalidOption(name, value, 'a CacheManager that jcache made (await createCacheManager first)');
}
