import { IllegalStateError, type CacheAccess, type ManagerAccess } from '@jcache/cache-api';

/** For each manager and default name, the methods that have asked for it, in order. */
const claims = new WeakMap<ManagerAccess, Map<string, { count: number; ranks: WeakMap<object, number> }>>();

/** `Class.method`, with a number if a method of another class of that name has it already. */
export function defaultCacheName(manager: ManagerAccess, name: string, method: object, named: boolean): string {
  if (!claims.has(manager)) claims.set(manager, new Map());
  const byName = claims.get(manager)!;
  if (!byName.has(name)) byName.set(name, { count: 0, ranks: new WeakMap() });
  const claim = byName.get(name)!;
  if (!claim.ranks.has(method)) {
    claim.ranks.set(method, ++claim.count);
    if (claim.count === 2 && named) {
      manager.logger.warn(
        `Different methods are named ${name}, so they get the caches ${name}, ${name}#2 and so on. Give each a cache name.`,
      );
    }
  }
  const rank = claim.ranks.get(method);
  return rank === 1 ? name : `${name}#${rank}`;
}

/** A number depends on the order of first calls, so another process may give the name to another method. */
export function requireStableName(cache: CacheAccess, label: string, named: boolean): void {
  if (cache.local || (named && cache.name === label)) return;
  throw new IllegalStateError(
    `${label} needs a cache name on a shared engine, because its own name ${named ? 'is not unique' : 'is unknown'}.`,
    { code: 'JCACHE_MISSING_CACHE_NAME' },
  );
}
