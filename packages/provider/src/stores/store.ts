// The port behind which every engine stands. A store keeps entries and their deadlines, and makes each method
// atomic for its key. It knows nothing of loaders, writers, policies, statistics or decorators.
// Times are milliseconds from now, may have a fraction, and `Infinity` means never.
import type { Awaitable, EventType, KeyId } from '@jcache/cache-api';

export interface StoredEntry {
  readonly id: KeyId;
  /**
   * May be `null` or `undefined`. A remote store decodes it on first use, and throws there if it cannot (code
   * `JCACHE_UNDECODABLE_VALUE`), so that such an entry can still be counted, replaced and removed.
   */
  readonly value: unknown;
  /** Whatever the store needs to tell, in `putIf` and `removeIf`, that the value is unchanged. */
  readonly version: unknown;
  /** How long ago it expired. Set only on an entry in its grace period. */
  readonly staleFor?: number;
  /** A time for which it is sure to stay live, counted from when the request was made. Set if it was asked for. */
  readonly remaining?: number;
  /** As it was written. Only the in-process store keeps this. */
  readonly promised?: boolean;
}

export interface ReadOptions {
  /** Gives a live entry this new lifetime, within its `limit`. With 0, this read is its last. */
  readonly renew?: number;
  /** Also finds an entry in its grace period. */
  readonly stale?: boolean;
  /** Asks for `remaining`. */
  readonly remaining?: boolean;
}

export interface Lifetime {
  /** For a key with no live entry. With 0, nothing is stored and no event is sent. */
  readonly onCreate: number;
  /** For a key with one; `undefined` keeps its deadline. With 0, an update is reported and the entry is gone. */
  readonly onUpdate: number | undefined;
  /** No renewal keeps the entry beyond this. Never shorter than the two above. */
  readonly limit?: number;
  /** How long the entry is kept after it expires. In that time it is absent for all but a `stale` read. */
  readonly grace?: number;
}

/** A write replaces the entry's limit, grace and tags along with its value. */
export interface Write {
  readonly value: unknown;
  readonly lifetime: Lifetime;
  readonly tags?: readonly string[];
  readonly promised?: boolean;
}

export interface Replaced {
  /** Whether the key had a live entry. */
  readonly existed: boolean;
  /** That entry, if it was asked for. */
  readonly previous?: StoredEntry;
}

export interface StoreEvent {
  readonly type: EventType | 'EVICTED';
  readonly id: KeyId;
  /** The new value, for a creation or an update. */
  readonly entry?: Pick<StoredEntry, 'value'>;
  /** The old value, for all but a creation. */
  readonly previous?: Pick<StoredEntry, 'value'>;
}

export type Unsubscribe = () => Awaitable<void>;

export interface Store {
  get(id: KeyId, options?: ReadOptions): Awaitable<StoredEntry | undefined>;
  /** The entries that were found, in any order. */
  getAll(ids: readonly KeyId[], options?: ReadOptions): Awaitable<StoredEntry[]>;
  has(id: KeyId): Awaitable<boolean>;
  /** As a read with `renew`. */
  renew(id: KeyId, lifetime: number): Awaitable<void>;

  put(id: KeyId, write: Write, wantPrevious?: boolean): Awaitable<Replaced>;
  /** Writes only if the key still holds `expected`, where `undefined` stands for no live entry. */
  putIf(id: KeyId, expected: StoredEntry | undefined, write: Write): Awaitable<boolean>;
  /** The ids are distinct. Any number may be given; the store sends them in bounded batches. */
  putAll(writes: readonly (readonly [KeyId, Write])[]): Awaitable<void>;

  /** Also drops an entry in its grace period, as every removal does. */
  remove(id: KeyId, wantPrevious?: boolean): Awaitable<Replaced>;
  /** Removes only if the key still holds `expected`, where `undefined` stands for no live entry. */
  removeIf(id: KeyId, expected: StoredEntry | undefined): Awaitable<boolean>;
  /** Gives the number of live entries that it removed. Any number of ids may be given. */
  removeAll(ids: readonly KeyId[]): Awaitable<number>;
  /** Removes the entries that carry any of the tags, and gives the number of live ones. */
  removeTagged(tags: readonly string[]): Awaitable<number>;
  /** Removes everything, with no events. */
  clear(): Awaitable<void>;

  size(): Awaitable<number>;
  /** The live entries, in pages, each once if nothing changes meanwhile. It renews none. */
  scan(): Iterable<readonly StoredEntry[]> | AsyncIterable<readonly StoredEntry[]>;

  /**
   * Reports every change by any process, this one included, once each and in order for a key. The subscription
   * is active when this settles, and survives reconnects.
   */
  subscribe(listener: (event: StoreEvent) => void): Awaitable<Unsubscribe>;
  /** Lets go of timers and subscriptions. */
  close(): Awaitable<void>;
}

/** The right to store a load's result, held by one process at a time. */
export interface Claim {
  /** Stores the value and ends the claim, but only if it still stands. */
  commit(write: Write): Promise<boolean>;
  /** Whether it still stands; if so, its lease starts anew. */
  extend(): Promise<boolean>;
  release(): Promise<void>;
}

export interface ClaimOptions {
  /** How long the claim stands unless it is extended, so that a killed process does not hold it for good. */
  readonly lease: number;
  readonly tags?: readonly string[];
  /** Ends another's claim instead of giving way to it. */
  readonly steal?: boolean;
}

export interface KeyLock {
  /** Whether it is still held; if so, its lease starts anew. */
  extend(): Promise<boolean>;
  release(): Promise<void>;
}

/** What a near cache must hear of. */
export interface InvalidationListener {
  /** The entry was written or removed, by any process. */
  onKey(id: KeyId): void;
  /** Any entry may have changed, as by a clear. */
  onAll(): void;
  /** From now until `onResume`, changes may go unreported. */
  onGap(): void;
  onResume(): void;
}

/**
 * A store that other processes use too. Each request has a deadline, and fails with the code `JCACHE_TIMEOUT` or
 * `JCACHE_UNAVAILABLE` when the engine does not answer. No method waits for another process.
 *
 * Every put or removal that applies ends the key's claim, even a removal that finds no entry. `clear` ends all
 * claims, and `removeTagged` those with the tags.
 */
export interface SharedStore extends Store {
  /** `undefined` while another holds the key's claim. */
  claim(id: KeyId, options: ClaimOptions): Promise<Claim | undefined>;
  /** An advisory lock, which excludes only other holders. `undefined` while it is taken, by this process too. */
  tryLock(id: KeyId, lease: number): Promise<KeyLock | undefined>;
  /** Active when this settles, and survives reconnects. */
  watch(listener: InvalidationListener): Promise<Unsubscribe>;
}
