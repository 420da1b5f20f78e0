import { hasMethods, invalidOption } from '@jcache/cache-api';
import type { StoreCacheManager } from '../provider/store-cache-manager.js';

/** Not by `instanceof`, since a loader may have loaded this library twice. */
export const isOwnManager = (value: unknown): value is StoreCacheManager => hasMethods(value, 'watchCaches', 'ping');

export function requireOwnManager(value: unknown, name: string): StoreCacheManager {
  if (isOwnManager(value)) return value;
  throw invalidOption(name, value, 'a CacheManager that jcache made (await createCacheManager first)');
}
