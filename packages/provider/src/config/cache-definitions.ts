import type { CacheOptions } from '@jcache/cache-api';

/** What a config says about caches, whatever its format. */
export interface CacheDefinitions {
  /** The caches that it declares by exact name. They exist without being created. */
  readonly names: readonly string[];
  /** False where it closes the set of caches, so that a decorator may not add one. */
  readonly allowsOthers: boolean;
  /** Whether it declares this name, exactly or by a wildcard, so that `getCache` finds it. */
  declares(name: string): boolean;
  /** The settings that it gives this name, by declaration, pattern or default. */
  optionsFor(name: string): CacheOptions | undefined;
}
