import type { Cache } from './cache.js';
import type { CachingProvider, Properties } from './caching-provider.js';
import type { CompleteConfiguration } from './configuration.js';
import type { CacheOptions, TypeToken } from './options.js';
import type { ClassOf } from './support/checks.js';

/** Creates, finds and closes the caches of one engine. It is a class so that it can serve as an injection token. */
export abstract class CacheManager {
  /** Creates a cache, and fails if the name is taken, on a shared engine also by another process. */
  abstract createCache<K = unknown, V = unknown>(
    name: string,
    ...configuration: [] | [configuration: CompleteConfiguration<K, V> | CacheOptions<K, V>]
  ): Promise<Cache<K, V>>;
  /** The cache of that name, created if need be. It suits start-up code that many processes run. */
  abstract getOrCreateCache<K = unknown, V = unknown>(
    name: string,
    configuration?: CompleteConfiguration<K, V> | CacheOptions<K, V>,
  ): Promise<Cache<K, V>>;
  /** The cache of that name, if one was created or the config declares it. Given types must be the configured ones. */
  abstract getCache<K = unknown, V = unknown>(
    name: string,
    ...types: [] | [keyType: TypeToken, valueType: TypeToken]
  ): Promise<Cache<K, V> | undefined>;
  /** The names of the caches that this manager has open, or that its config declares. */
  abstract getCacheNames(): readonly string[];
  /** Empties and closes a cache, and frees its name. */
  abstract destroyCache(name: string): Promise<void>;
  /** Removes the entries with any of these tags from all caches, and keeps loads with them from storing. */
  abstract evictTags(...tags: (string | readonly string[])[]): Promise<void>;

  abstract enableStatistics(name: string, enabled: boolean): void;
  abstract enableManagement(name: string, enabled: boolean): void;

  abstract getCachingProvider(): CachingProvider;
  abstract getURI(): string;
  abstract getProperties(): Properties;
  /** This manager as the given class, or what it runs on, such as its `HazelcastInstance`. */
  abstract unwrap<T>(type: ClassOf<T>): T;
  abstract isClosed(): boolean;
  /** Closes its caches, and whatever it opened to serve them. */
  abstract close(): Promise<void>;

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
