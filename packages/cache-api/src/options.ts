import type { DurationInput } from './duration.js';
import type { ListenerInput } from './events.js';
import type { ExpiryPolicy } from './expiry.js';
import type { Factory } from './factory.js';
import type { CacheLoader, CacheWriter, LoadFunction } from './integration.js';
import type { ClassOf } from './support/checks.js';

/** Which entry a full cache drops. `ADAPTIVE` weighs recency against frequency; `NONE` drops nothing. */
export const EvictionPolicy = Object.freeze({
  ADAPTIVE: 'ADAPTIVE',
  LRU: 'LRU',
  LFU: 'LFU',
  FIFO: 'FIFO',
  RANDOM: 'RANDOM',
  NONE: 'NONE',
});
export type EvictionPolicy = keyof typeof EvictionPolicy;

/** A class (`String`, `Number` and the like stand for primitives; `Object` for anything), or a type's name. */
export type TypeToken = ClassOf | 'string' | 'number' | 'boolean' | 'bigint' | 'int' | 'long' | 'double';

/** The in-process copy in front of a remote cache. */
export interface NearCacheOptions {
  /** Default: 10,000. */
  maxEntries?: number;
  maxBytes?: number;
  evictionPolicy?: EvictionPolicy;
  timeToLive?: DurationInput;
  timeToIdle?: DurationInput;
  /** Whether each read gets its own copy of the value. Default: as the cache was made, see `storeByValue`. */
  storeByValue?: boolean;
}

/** Queues a cache's changes and hands them to its writer later, in batches. */
export interface WriteBehindOptions {
  /** How long a change waits in the queue. */
  delay?: DurationInput;
  /** The most changes in one call of the writer. */
  batchSize?: number;
  /** Whether only the latest change of a key is written. */
  coalescing?: boolean;
  /** How often a failed batch is tried again. */
  retries?: number;
  /** The most changes that may be queued before writes wait for room. */
  queueCapacity?: number;
}

/** A cache's settings as plain options. */
export interface CacheOptions<K = unknown, V = unknown> {
  /** How long an entry lives after its last write. */
  timeToLive?: DurationInput;
  /** How long an entry lives after its last read or write. */
  timeToIdle?: DurationInput;
  /** A JSR-107 policy, in place of the two times. */
  expiryPolicy?: ExpiryPolicy | Factory<ExpiryPolicy>;
  /** Default: 10,000 unless `maxBytes` is given. `Infinity` lifts the bound. */
  maxEntries?: number;
  /** A bound on the estimated size of keys and values. */
  maxBytes?: number;
  /** Default: `ADAPTIVE`. */
  evictionPolicy?: EvictionPolicy;
  /** Whether values are copied on the way in and out. Default: true, but false for the caches of decorators. */
  storeByValue?: boolean;
  keyType?: TypeToken;
  valueType?: TypeToken;
  loader?: CacheLoader<K, V> | LoadFunction<K, V> | Factory<CacheLoader<K, V>>;
  /** Default: true if there is a `loader`. */
  readThrough?: boolean;
  writer?: CacheWriter<K, V> | Factory<CacheWriter<K, V>>;
  /** Default: true if there is a `writer`. */
  writeThrough?: boolean;
  writeBehind?: boolean | WriteBehindOptions;
  listeners?: readonly ListenerInput<K, V>[];
  /** Whether `getStatistics()` counts. Default: false. */
  statistics?: boolean;
  /** JSR-107's management flag. It is recorded only: `getConfiguration()` always answers. */
  management?: boolean;
  nearCache?: boolean | NearCacheOptions;
  /** On Hazelcast, whether the cache is an IMap or an ICache. */
  structure?: 'map' | 'cache';
  /** How long callers rely on a load that another began before they run their own. Default: 30 s. */
  loadWaitLimit?: DurationInput;
  /** The largest encoded value that a remote engine accepts. Default: 64 MiB. */
  maxValueBytes?: number;
}

/** The settings of one entry that `getOrLoad` stores. */
export interface LoadOptions<V = unknown> {
  /** Overrides the cache's lifetime. */
  timeToLive?: DurationInput | ((value: V) => DurationInput);
  /** Names by which `CacheManager.evictTags` finds the entry. */
  tags?: readonly string[];
  /** How long the load may take before its callers fail. */
  timeout?: DurationInput;
}
