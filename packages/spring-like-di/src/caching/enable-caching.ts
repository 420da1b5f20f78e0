import { createCachingScope, type CacheErrorHandler, type EnableCachingOptions } from '@jcache/annotations';
import { requireKnownOptions, type Awaitable, type CacheManager } from '@jcache/cache-api';
import type { CacheManagerOptions } from '@jcache/provider';
import { MANAGER_OPTIONS, checkManagerOptions } from '@jcache/provider/provider/open-manager';
import { annotation, decorator, type BareOnClass, type BeanDecorator } from '../decorators/define.js';

const OF_THE_CONTEXT = ['properties', 'profiles', 'logger', 'hazelcastInstance'] as const;

/** The options of `@EnableCaching`: those of `createCacheManager`, and the decorators' defaults or their beans' names. */
export interface AutoCachingOptions
  extends
    Omit<CacheManagerOptions, (typeof OF_THE_CONTEXT)[number]>,
    Pick<EnableCachingOptions, 'keyGenerator' | 'cacheResolver'> {
  errorHandler?: CacheErrorHandler | string;
}

const KNOWN = [
  ...MANAGER_OPTIONS.filter((name) => !(OF_THE_CONTEXT as readonly string[]).includes(name)),
  ...['keyGenerator', 'cacheResolver', 'errorHandler'],
];

export function managerOptionsOf(options: AutoCachingOptions): CacheManagerOptions {
  const { keyGenerator, cacheResolver, errorHandler, ...rest } = options;
  return rest;
}

/** Gives the context a cache manager, chosen as Spring Boot does, unless it has a `CacheManager` bean. */
export const EnableCaching: BareOnClass & ((options?: AutoCachingOptions) => BeanDecorator) = annotation(
  (options: AutoCachingOptions = {}) => {
    requireKnownOptions(options, KNOWN, '@EnableCaching');
    checkManagerOptions(managerOptionsOf(options), '@EnableCaching');
    const { keyGenerator, cacheResolver, errorHandler } = options;
    createCachingScope({ keyGenerator, cacheResolver, ...(typeof errorHandler !== 'string' && { errorHandler }) });
    return decorator('@EnableCaching', ['class'], (marks) => (marks.caching = options));
  },
);

/** A bean of this class is given the auto-configured manager before any other bean gets it. */
export abstract class CacheManagerCustomizer {
  // Makes `implements`, which leaves no trace at run time, an error.
  declare private readonly mustBeExtended: never;

  abstract customize(cacheManager: CacheManager): Awaitable<unknown>;
}

/** A bean of this class is the loader of each auto-configured cache that has none of its own. */
export abstract class CacheLoader<K = unknown, V = unknown> {
  declare private readonly mustBeExtended: never;

  abstract load(key: K): Awaitable<V | null | undefined>;
  loadAll?(keys: K[]): Awaitable<Iterable<readonly [K, V | null | undefined]> | null | undefined>;
}
