import { CacheException, type Awaitable, type CacheOptions, type Clock, type Logger } from '@jcache/cache-api';
import type { SharedStore, Store } from './store.js';

/** A built-in expiry policy as data. */
export interface FixedExpiry {
  readonly kind: 'eternal' | 'created' | 'modified' | 'accessed' | 'touched';
  readonly milliseconds: number;
}

/** What an engine is told of a cache. */
export interface StoreSpec {
  readonly name: string;
  /** The settings that were given, checked and merged. A bound that nobody stated is absent. */
  readonly options: CacheOptions;
  /**
   * The cache's policy, for an engine that can bind other clients to it; `undefined` for a custom one. Each read and
   * write carries its own times all the same.
   */
  readonly expiry: FixedExpiry | undefined;
  /** Whether the expiry is only the manager's default, and nobody stated one for this cache. */
  readonly expiryIsDefault?: boolean;
  /** For entries held in this process. A remote engine keeps its own time. */
  readonly clock: Clock;
  readonly logger: Logger;
}

export type RecordedOptions = CacheOptions & { expiryIsDefault?: boolean };

/** The caches of one manager on some engine. */
export interface Engine<S extends Store = Store> {
  /** For messages and health checks, such as `Redis at 127.0.0.1:6379`. It holds no password. */
  readonly description: string;
  /**
   * The store of a cache. It does no I/O and works while the engine is down: a remote store sets itself up, and
   * records the cache as `create` does, on first use. It throws for an option that the engine refuses, and warns of
   * one that it cannot honour.
   */
  open(spec: StoreSpec): S;
  /** Records a new cache. False if the name is taken. */
  create(spec: StoreSpec): Awaitable<boolean>;
  /** The settings of a cache that any manager has recorded, as far as the engine keeps them. */
  find(name: string): Awaitable<RecordedOptions | undefined>;
  /** Drops a cache's entries and its record. Unknown names are ignored. */
  destroy(name: string, structure?: CacheOptions['structure']): Awaitable<void>;
  /** Lets go of what this engine opened. */
  close(): Awaitable<void>;
}

export interface SharedEngine extends Engine<SharedStore> {
  readonly shared: true;
  /** One cheap request, which fails as any other does when the engine is down. */
  ping(): Promise<void>;
  /** As `Store.removeTagged`, for every cache of this engine, also those that this process has not opened. */
  removeTagged(tags: readonly string[]): Promise<void>;
}

/** What every remote engine takes. */
export interface RemoteOptions {
  /** The deadline of each request or batch, in milliseconds. */
  readonly requestTimeout: number;
  /** The deadline of connecting, in milliseconds. */
  readonly connectTimeout: number;
  /** False where idle connections must let the process exit. A request in flight always holds it. */
  readonly holdsProcess: boolean;
  readonly logger: Logger;
}

export const DEFAULT_REQUEST_TIMEOUT_MS = 1000;
export const DEFAULT_CONNECT_TIMEOUT_MS = 4000;
export const DEFAULT_MAX_ENTRIES = 10_000;
export const DEFAULT_MAX_VALUE_BYTES = 64 * 1024 * 1024;

export function valueTooLarge(bytes: number, limit: number, cacheName: string): CacheException {
  return new CacheException(
    `A value of ${bytes} bytes is over the limit of ${limit} for the cache '${cacheName}'. ` +
      'Store less, or raise maxValueBytes.',
    { code: 'JCACHE_VALUE_TOO_LARGE' },
  );
}

export function isShared(engine: Engine): engine is SharedEngine {
  return 'shared' in engine;
}
