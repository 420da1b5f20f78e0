import type { CacheOptions } from '@jcache/cache-api';

/** Lays options over each other; a later layer wins. */
export function mergeOptions(...layers: (CacheOptions | undefined)[]): CacheOptions {
  const merged: CacheOptions = {};
  for (const layer of layers) {
    if (layer === undefined) continue;
    // The two ways to state expiry exclude each other, so a layer that uses one drops the other.
    if (layer.expiryPolicy !== undefined) merged.timeToLive = merged.timeToIdle = undefined;
    else if (statesExpiry(layer)) merged.expiryPolicy = undefined;
    Object.assign(merged, Object.fromEntries(Object.entries(layer).filter(([, value]) => value !== undefined)));
  }
  return merged;
}

export function statesExpiry({ expiryPolicy, timeToLive, timeToIdle }: CacheOptions): boolean {
  return (expiryPolicy ?? timeToLive ?? timeToIdle) !== undefined;
}
