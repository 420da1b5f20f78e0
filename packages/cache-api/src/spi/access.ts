// What the decorators need of a cache beyond JSR-107. The provider implements it and the annotations call it, so
// neither imports the other.
import type { Cache } from '../cache.js';
import { codeOf } from '../errors.js';
import type { Logger } from '../logger.js';
import type { Awaitable } from '../support/awaitable.js';

/** A key in canonical form: two keys are equal exactly if their ids are. */
export type KeyId = string | number;

/** What a look-up gives where there is no entry, since `undefined` is a value that decorators cache. */
export const MISS: unique symbol = Symbol.for('jcache.miss');

/** The property under which a cache holds its `CacheAccess`, and a manager its `ManagerAccess`. */
export const ACCESS: unique symbol = Symbol.for('jcache.access');

/** How one entry differs from its cache's settings. Times are in milliseconds. */
export interface EntrySettings {
  readonly timeToLive?: number;
  /** The largest share, from 0 to 1, that is randomly taken off the lifetime. */
  readonly jitter?: number;
  /** How long the entry is kept after it expires, for those who ask for stale values. */
  readonly grace?: number;
}

export interface Found {
  readonly value: unknown;
  /** Whether the method that wrote it returned a promise. */
  readonly promised: boolean;
  /** How long ago it expired, if it did. */
  readonly staleFor: number | undefined;
}

export interface LookupOptions {
  /** Whether an entry in its grace period is wanted, and up to which age that counts as a hit. */
  readonly staleHitWithin?: number;
  /** False for a synchronous caller, who gets no promise. */
  readonly canWait: boolean;
}

/** One place where a load's outcome goes. */
export interface LoadTarget {
  readonly cache: CacheAccess;
  readonly id: KeyId;
  readonly tags: readonly string[] | undefined;
  /** Whether it takes the load's error and not its result. */
  readonly forFailure: boolean;
  /** Whether an expired entry may be served, which must end once the source has given a newer result. */
  readonly servesStale?: boolean;
  /** How to store the outcome; `undefined` to leave it out. */
  settingsFor(outcome: unknown): EntrySettings | undefined;
}

/**
 * - `share`: join a running load of the key if there is one.
 * - `refresh`: do nothing if there is one.
 * - `alone`: run whatever else is running.
 */
export type LoadMode = 'share' | 'refresh' | 'alone';

/** A run of a method or loader after a miss. */
export interface LoadJob {
  readonly targets: readonly LoadTarget[];
  readonly mode: LoadMode;
  readonly timeout: number | undefined;
  /** False if a result that is no promise must not become one. */
  readonly canWait: boolean;
  /** True for the cache's own loader, whose values JSR-107 does not count as puts. */
  readonly fromLoader?: boolean;
  /** Names the method or loader in messages. */
  readonly label: string;
  run(): unknown;
  /** Told of an engine's failure. The load goes on unless this throws. */
  onStoreError(error: unknown, stage: 'get' | 'put', target: LoadTarget, value?: unknown): void;
}

export interface PutRequest extends EntrySettings {
  readonly tags: readonly string[] | undefined;
  readonly promised: boolean;
  readonly label: string;
}

/** A put or an eviction that fails never leaves the old value to be served by this process. */
export interface CacheAccess {
  readonly cache: Cache;
  readonly name: string;
  /** Whether the entries are in this process, so that a synchronous method can be served. */
  readonly local: boolean;
  /** Whether a miss goes to the cache's own loader, which only `lookup` does. */
  readonly readsThrough: boolean;
  isOpen(): boolean;
  idOf(key: unknown): KeyId;
  /** The id of `defaultKey(args)`, which it mostly need not make. */
  idOfArguments(args: readonly unknown[]): KeyId;
  keyOf(id: KeyId): unknown;
  /** The hot path: a live value that this process holds, else `MISS`. It counts a hit but no miss. */
  peek(id: KeyId): unknown;
  /** As `peek`, with the value in a fulfilled promise. */
  peekPromise(id: KeyId): Promise<unknown> | typeof MISS;
  /** `peek` or `peekPromise` for a key that is its own id. It gives `MISS` also where a hit needs more than a look. */
  glance(key: unknown, promised: boolean): unknown;
  /** As `glance`, for the default key of two arguments. */
  glanceAtPair(first: unknown, second: unknown, promised: boolean): unknown;
  /** Counts the miss of a `peek` on a local cache. */
  countMiss(): void;
  /** A live value from a remote cache, else `MISS`. It counts either. */
  fetch(id: KeyId): Promise<unknown>;
  lookup(id: KeyId, options: LookupOptions): Awaitable<Found | undefined>;
  /** The entry, live or in its grace period, without counting or loading. */
  lookupStale(id: KeyId): Awaitable<Found | undefined>;
  /** Why a look-up has just missed, in words. */
  explainMiss(id: KeyId): string;
  /** Runs a job whose first target is this cache, and gives its result. */
  load(job: LoadJob): unknown;
  put(id: KeyId, value: unknown, request: PutRequest): Awaitable<void>;
  evict(id: KeyId): Awaitable<void>;
  /** For a caller that cannot wait for a change: drops the key, or else all, now, if the change has yet to apply. */
  discard(id?: KeyId): void;
  clear(): Awaitable<void>;
  removeAll(): Awaitable<void>;
  evictTags(tags: readonly string[]): Awaitable<void>;
}

/** Whether an error means that the engine did not answer. The manager logs those, once for each outage. */
export function isOutage(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'JCACHE_UNAVAILABLE' || code === 'JCACHE_TIMEOUT';
}

export interface ManagerAccess {
  readonly logger: Logger;
  /** True for a manager that caches nothing, as `spring.cache.type=none` asks. */
  readonly disabled: boolean;
  /** The cache of that name, made on demand. It gives a promise only while the manager is starting. */
  cacheFor(name: string): Awaitable<CacheAccess>;
  evictTags(tags: readonly string[]): Awaitable<void>;
}
