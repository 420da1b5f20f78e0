// The public contracts of a map.
import type { Awaitable, DurationInput, WriteBehindOptions } from '@jcache/cache-api';
import type { IndexOptions, Predicate } from '../query/predicates.js';

/** Reads a map's entries from the system of record. It runs in this process. */
export interface MapLoader<K = unknown, V = unknown> {
  load(key: K): Awaitable<V | null | undefined>;
  /** Without it, `load` is called for each key. */
  loadAll?(keys: K[]): Awaitable<Iterable<readonly [K, V | null | undefined]> | null | undefined>;
  /** The keys of the initial load. Without it there is none. */
  loadAllKeys?(): Awaitable<Iterable<K> | AsyncIterable<K> | null | undefined>;
  /** Called before the first use, with the `properties` of the config. */
  init?(properties: Readonly<Record<string, string>>, mapName: string): Awaitable<void>;
  /** Called when the instance shuts down, after the last write. */
  close?(): Awaitable<void>;
}

/** A loader that also carries a map's changes to the system of record. */
export interface MapStore<K = unknown, V = unknown> extends MapLoader<K, V> {
  store(key: K, value: V): Awaitable<unknown>;
  delete(key: K): Awaitable<unknown>;
  /** One that fails part-way first removes from `entries` those that it has stored. */
  storeAll?(entries: Map<K, V>): Awaitable<unknown>;
  /** As `storeAll`, for removals. */
  deleteAll?(keys: K[]): Awaitable<unknown>;
}

/** Gives a map its store from code, in place of any in the config. */
export interface MapOptions<K = unknown, V = unknown> {
  mapStore?: MapLoader<K, V> | MapStore<K, V>;
  /** Whether the initial load starts at the map's first use (the default) or at once. */
  initialLoadMode?: 'LAZY' | 'EAGER';
  /** Queues changes for the store. Default: each is written through. */
  writeBehind?: boolean | WriteBehindOptions;
}

/** What happened to an entry. */
export type EntryEventType = 'added' | 'updated' | 'removed' | 'evicted' | 'expired';

/** A change of one entry of a map. */
export interface EntryEvent<K = unknown, V = unknown> {
  /** The map's. */
  readonly name: string;
  readonly type: EntryEventType;
  readonly key: K;
  /** The new value of an added or updated entry. */
  readonly value: V | undefined;
  readonly oldValue: V | undefined;
}

/** Hears of changes by any process, after they were made, and in order for a key. */
export interface EntryListener<K = unknown, V = unknown> {
  /** Also for an entry that was loaded. */
  added?(event: EntryEvent<K, V>): unknown;
  updated?(event: EntryEvent<K, V>): unknown;
  removed?(event: EntryEvent<K, V>): unknown;
  evicted?(event: EntryEvent<K, V>): unknown;
  expired?(event: EntryEvent<K, V>): unknown;
  /** Entries were dropped with no event for each. */
  mapCleared?(event: { readonly name: string }): unknown;
}

/** A change as the event journal keeps it. */
export interface EventJournalEvent<K = unknown, V = unknown> extends EntryEvent<K, V> {
  /** In process there is one partition, 0. */
  readonly partitionId: number;
  /** Counts from 0 in each partition. */
  readonly sequence: number;
}

/** What one read of the event journal found. */
export interface EventJournalPage<K = unknown, V = unknown> {
  /** In order for each partition, and so for each key. */
  readonly events: EventJournalEvent<K, V>[];
  /** Where to read on: a sequence for each partition. */
  readonly next: number[];
  /** How many events after the start had been overwritten, or had aged out. */
  readonly lost: number;
}

/** How a key is locked. */
export interface LockOptions {
  /** How long to wait for the lock. Default: for ever, but for `tryLock` not at all. */
  timeout?: DurationInput;
  /** How long after it was taken the lock ends by itself. Default: never, while this process lives. */
  lease?: DurationInput;
  /** Ends the wait. */
  signal?: AbortSignal;
}

/** A lock on a key. */
export interface LockHandle extends AsyncDisposable {
  /** Map calls within `fn` act as the lock's owner. */
  run<T>(fn: () => Awaitable<T>): Promise<T>;
  isHeld(): boolean;
  /** False if it was released already, or had been lost. */
  release(): Promise<boolean>;
}

/** What this process has done with a map. */
export interface LocalMapStats {
  readonly hits: number;
  readonly misses: number;
  readonly getOperationCount: number;
  readonly putOperationCount: number;
  readonly removeOperationCount: number;
  /** The changes that wait to be written behind. */
  readonly dirtyEntryCount: number;
  readonly lockedEntryCount: number;
}

/**
 * A map of the grid. Values are copied in and out, and a miss is `undefined`. A `ttl` counts from the write, a `maxIdle`
 * from the last read or write; 0 means never, and without one the map's own applies.
 */
export interface IMap<K = unknown, V = unknown> {
  getName(): string;

  get(key: K): Promise<V | undefined>;
  getAll(keys: Iterable<K>): Promise<Map<K, V>>;
  containsKey(key: K): Promise<boolean>;
  containsValue(value: V): Promise<boolean>;
  size(): Promise<number>;
  isEmpty(): Promise<boolean>;
  /** Of the entries that match, or of all, in no particular order. It loads nothing. */
  keySet(predicate?: Predicate): Promise<K[]>;
  values(predicate?: Predicate): Promise<V[]>;
  entrySet(predicate?: Predicate): Promise<[K, V][]>;
  /** Speeds up queries, and never changes their answers. */
  addIndex(index: IndexOptions): Promise<void>;

  /** Gives the former value. */
  put(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<V | undefined>;
  /** As `put`, without loading the former value. */
  set(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<void>;
  /** Atomic for each key, not as a whole. */
  putAll(entries: Iterable<readonly [K, V]>): Promise<void>;
  /** Gives the value that stood in the way, or `undefined` if it wrote. */
  putIfAbsent(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<V | undefined>;
  /** Writes only over an entry, and gives its former value. */
  replace(key: K, value: V): Promise<V | undefined>;
  /** Compares by structure. */
  replaceIfSame(key: K, oldValue: V, newValue: V): Promise<boolean>;
  /** Writes an entry again with this lifetime, but not to the store. False if there is none. */
  setTtl(key: K, ttl: DurationInput): Promise<boolean>;

  /** Gives the former value. */
  remove(key: K): Promise<V | undefined>;
  /** Removes the entry if it holds this value. */
  remove(key: K, value: V): Promise<boolean>;
  /** As `remove`, without loading the former value. */
  delete(key: K): Promise<void>;
  /** Removes the entries that are not locked, from the store too. */
  clear(): Promise<void>;
  /** Drops an entry, and leaves it in the store. False if there was none, or it is locked by another. */
  evict(key: K): Promise<boolean>;
  /** Drops the entries that are not locked, and leaves them in the store. */
  evictAll(): Promise<void>;
  /** Drops all entries, leaves them in the store, and has the cluster forget the map. */
  destroy(): Promise<void>;

  /** Loads these keys, or else all that the loader has. By default it replaces what the map holds. */
  loadAll(keys?: Iterable<K>, replaceExistingValues?: boolean): Promise<void>;
  /** Writes what this process has queued for the store. */
  flush(): Promise<void>;

  /** Runs `fn` as the owner of the key's lock. */
  withLock<T>(key: K, fn: () => Awaitable<T>, options?: LockOptions): Promise<T>;
  /** Fails with `JCACHE_LOCK_TIMEOUT` once the `timeout` has passed. */
  lock(key: K, options?: LockOptions): Promise<LockHandle>;
  /** `undefined` if the key stays locked. */
  tryLock(key: K, options?: LockOptions): Promise<LockHandle | undefined>;
  isLocked(key: K): Promise<boolean>;

  /** Listens to one key, or to all. Gives an id for `removeEntryListener`. */
  addEntryListener(listener: EntryListener<K, V>, key?: K, includeValue?: boolean): Promise<string>;
  removeEntryListener(id: string): Promise<boolean>;
  /** Reads up to `maxSize` events (1,000) from a sequence in every partition (0), or from a page's `next`. */
  readFromEventJournal(from?: number | readonly number[], maxSize?: number): Promise<EventJournalPage<K, V>>;
  getLocalMapStats(): Promise<LocalMapStats>;
}
