import type { CacheEntry } from './cache.js';
import type { Awaitable } from './support/awaitable.js';

/** Fetches a value from the system of record. A nullish result means that there is none. */
export type LoadFunction<K, V> = (key: K) => Awaitable<V | null | undefined>;

/** Fetches values from the system of record, for read-through and `loadAll`. */
export interface CacheLoader<K = unknown, V = unknown> {
  load(key: K): Awaitable<V | null | undefined>;
  /** Without it, `load` is called for each key. */
  loadAll?(keys: K[]): Awaitable<Iterable<readonly [K, V | null | undefined]> | null | undefined>;
  /** Called when the cache closes. */
  close?(): Awaitable<void>;
}

/** Carries a cache's changes to the system of record, before the cache applies them. */
export interface CacheWriter<K = unknown, V = unknown> {
  write(entry: CacheEntry<K, V>): Awaitable<unknown>;
  delete(key: K): Awaitable<unknown>;
  /**
   * A writer that fails part-way first removes from `entries` those that it has written, and the cache applies
   * just those. Without this method, `write` is called for each entry.
   */
  writeAll?(entries: CacheEntry<K, V>[]): Awaitable<unknown>;
  /** As `writeAll`, for removals. */
  deleteAll?(keys: K[]): Awaitable<unknown>;
  /** Called when the cache closes. */
  close?(): Awaitable<void>;
}
