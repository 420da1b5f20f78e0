/// <reference lib="esnext.disposable" preserve="true" />
import type { CacheManager } from './cache-manager.js';
import type { CompleteConfiguration } from './configuration.js';
import type { ListenerInput } from './events.js';
import type { LoadOptions } from './options.js';
import type { EntryProcessor, EntryProcessorResult } from './processor.js';
import type { CacheStatistics } from './statistics.js';
import type { Awaitable } from './support/awaitable.js';
import type { ClassOf } from './support/checks.js';

/** A key with its value. */
export interface CacheEntry<K = unknown, V = unknown> {
  readonly key: K;
  readonly value: V;
  getKey(): K;
  getValue(): V;
  unwrap<T>(type: ClassOf<T>): T;
}

/** Walks a cache's entries. Changes made meanwhile may or may not show. */
export interface CacheIterator<K = unknown, V = unknown> extends AsyncIterableIterator<CacheEntry<K, V>> {
  /** Removes the entry that `next` gave last. */
  remove(): Promise<void>;
}

/**
 * JSR-107's cache. Keys are equal by structure and type. A miss is `undefined`, and nullish keys and values are
 * refused. Each operation on one key is atomic. It is a class so that it can serve as an injection token.
 */
export abstract class Cache<K = unknown, V = unknown> implements AsyncIterable<CacheEntry<K, V>> {
  /** The value, read through the loader if it is absent and read-through is on. */
  abstract get(key: K): Promise<V | undefined>;
  /** The values that were found, under the very keys that were given. */
  abstract getAll(keys: Iterable<K>): Promise<Map<K, V>>;
  /**
   * The value, else what `load` gives, which is stored unless it is nullish. Concurrent misses share one load, and
   * a put, removal or clear during the load keeps its result out of the cache.
   */
  abstract getOrLoad<R extends V | null | undefined = V>(
    key: K,
    load: (key: K) => Awaitable<R>,
    options?: LoadOptions<V>,
  ): Promise<V | R>;
  abstract containsKey(key: K): Promise<boolean>;
  /** Fills the cache from its loader, whether or not read-through is on. */
  abstract loadAll(keys: Iterable<K>, replaceExistingValues?: boolean): Promise<void>;

  abstract put(key: K, value: V): Promise<void>;
  abstract getAndPut(key: K, value: V): Promise<V | undefined>;
  abstract putAll(entries: Iterable<readonly [K, V]>): Promise<void>;
  abstract putIfAbsent(key: K, value: V): Promise<boolean>;

  /** Replaces the value of a present key. */
  abstract replace(key: K, value: V): Promise<boolean>;
  /** Replaces the value if it equals `oldValue` by structure. */
  abstract replace(key: K, oldValue: V, newValue: V): Promise<boolean>;
  abstract getAndReplace(key: K, value: V): Promise<V | undefined>;

  /** Removes the entry; given `oldValue`, only if its value equals that by structure. */
  abstract remove(key: K, ...oldValue: [] | [oldValue: V]): Promise<boolean>;
  abstract getAndRemove(key: K): Promise<V | undefined>;
  /** Removes the given entries, or all of them, telling the writer and the listeners. */
  abstract removeAll(...keys: [] | [keys: Iterable<K>]): Promise<void>;
  /** Empties the cache without telling the writer or the listeners. */
  abstract clear(): Promise<void>;

  /** Runs a processor with the key to itself. */
  abstract invoke<R, A extends unknown[]>(key: K, processor: EntryProcessor<K, V, R, A>, ...args: A): Promise<R>;
  /** Runs a processor on each key. Keys with a nullish result are left out. */
  abstract invokeAll<R, A extends unknown[]>(
    keys: Iterable<K>,
    processor: EntryProcessor<K, V, R, A>,
    ...args: A
  ): Promise<Map<K, EntryProcessorResult<R>>>;

  abstract registerCacheEntryListener(listener: ListenerInput<K, V>): Promise<void>;
  abstract deregisterCacheEntryListener(listener: ListenerInput<K, V>): Promise<void>;

  abstract iterator(): CacheIterator<K, V>;
  /** The number of entries. */
  abstract size(): Promise<number>;
  abstract getName(): string;
  abstract getCacheManager(): CacheManager;
  abstract getConfiguration(): CompleteConfiguration<K, V>;
  /** The counters, which move only while statistics are enabled. */
  abstract getStatistics(): CacheStatistics;
  abstract unwrap<T>(type: ClassOf<T>): T;
  abstract isClosed(): boolean;
  /** Stops events, and closes the loader, writer, expiry policy and listeners. A remote engine keeps the entries. */
  abstract close(): Promise<void>;

  [Symbol.asyncIterator](): CacheIterator<K, V> {
    return this.iterator();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
