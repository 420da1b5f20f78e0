import {
  IllegalStateError,
  MISS,
  errorChannel,
  isThenable,
  requirePresent,
  toMillis,
  typeError,
  type Cache,
  type CacheLoader,
  type Clock,
  type CompleteConfiguration,
  type KeyId,
  type Logger,
  type StoreErrorEvent,
} from '@jcache/cache-api';
import { MemoryStore } from '../stores/memory/memory-store.js';
import type { NearCache } from '../stores/near-cache.js';
import { GuardedStore } from '../stores/resilience/guarded-store.js';
import type { Store } from '../stores/store.js';
import { cloneOfClone, cloneValue } from '../values/clone.js';
import { encodeKey } from '../values/keys.js';
import { coordinationOf } from './coordination.js';
import { EventDispatcher } from './event-dispatcher.js';
import type { ExpiryRules } from './expiry-rules.js';
import type { KeyLocks } from './key-locks.js';
import type { LoadTable } from './loads/load-table.js';
import type { MissHistory } from './miss-history.js';
import { Statistics } from './statistics.js';
import { typeCheck } from './type-checks.js';
import { WriteBehind } from './write-behind.js';
import { WriteThrough } from './write-through.js';

const DEFAULT_LOAD_WAIT_LIMIT_MS = 30_000;

export interface CacheParts {
  readonly name: string;
  readonly configuration: CompleteConfiguration;
  readonly store: Store;
  readonly near: NearCache | undefined;
  /** Whether values that this process holds are copied for each reader. */
  readonly copiesReads: boolean;
  readonly expiry: ExpiryRules;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly warnOnce: (topic: string, message: string) => void;
}

/** The state of one open cache, which its reads, changes and loads work on. */
export class CacheContext {
  open = true;
  expiry: ExpiryRules;
  history: MissHistory | undefined;
  readonly name: string;
  readonly store: Store;
  /** The store again, under whichever of these two it is. */
  readonly memory: MemoryStore | undefined;
  readonly remote: GuardedStore | undefined;
  readonly near: NearCache | undefined;
  readonly statistics = new Statistics();
  readonly events = new EventDispatcher(this);
  readonly locks: KeyLocks;
  readonly loads: LoadTable;
  readonly loader: CacheLoader | undefined;
  readonly readsThrough: boolean;
  readonly writeThrough: WriteThrough | undefined;
  readonly loadWaitLimit: number;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly warnOnce: CacheParts['warnOnce'];
  readonly copiesReads: boolean;
  readonly checkKey: ((key: unknown) => void) | undefined;
  private readonly byValue: boolean;
  private readonly checkValue: ((value: unknown) => void) | undefined;

  constructor(
    readonly cache: Cache,
    parts: CacheParts,
  ) {
    const { name, store, configuration } = parts;
    this.name = name;
    this.store = store;
    this.memory = store instanceof MemoryStore ? store : undefined;
    this.remote = store instanceof GuardedStore ? store : undefined;
    this.near = parts.near;
    this.expiry = parts.expiry;
    this.clock = parts.clock;
    this.logger = parts.logger;
    this.warnOnce = parts.warnOnce;
    this.byValue = configuration.isStoreByValue();
    this.copiesReads = parts.copiesReads;
    this.checkKey = typeCheck(configuration.getKeyType(), `A key of cache '${name}'`);
    this.checkValue = typeCheck(configuration.getValueType(), `A value of cache '${name}'`);
    this.loadWaitLimit = toMillis(configuration.toOptions().loadWaitLimit ?? DEFAULT_LOAD_WAIT_LIMIT_MS, 'The limit');
    const loader = configuration.getCacheLoaderFactory()?.create();
    this.readsThrough = loader !== undefined && configuration.isReadThrough();
    const writer = configuration.isWriteThrough() ? configuration.getCacheWriterFactory()?.create() : undefined;
    const options = configuration.toOptions().writeBehind || undefined;
    const copy = (value: unknown): unknown => this.copyForSharing(value);
    const behind = writer && options && new WriteBehind({ name, writer, loader, options, copy, logger: this.logger });
    this.loader = behind ? behind.loader : loader;
    this.writeThrough = writer && new WriteThrough(behind ?? writer, name);

    const shared = coordinationOf(store);
    this.locks = shared.locks;
    this.loads = shared.loads;
  }

  requireOpen(): void {
    if (this.open) return;
    throw new IllegalStateError(`Cache '${this.name}' is closed. Get it from an open manager again.`, {
      code: 'JCACHE_CLOSED',
    });
  }

  idOf(key: unknown): KeyId {
    if (this.checkKey !== undefined) this.checkKey(requirePresent(key, 'A key'));
    return encodeKey(key);
  }

  /** The value as the cache will hold it. It throws for one that the cache cannot hold. */
  admit(value: unknown): unknown {
    if (isThenable(value)) throw typeError('JCACHE_UNSTORABLE_VALUE', 'A promise cannot be cached. Await it first.');
    if (value != null) this.checkValue?.(value);
    return this.byValue ? cloneValue(value) : value;
  }

  /** A value from the store, as its one reader may have it. */
  copyForReader(value: unknown): unknown {
    return this.copiesReads ? cloneOfClone(value) : value;
  }

  /** A value that the cache or another caller holds too, as one more may have it. */
  copyForSharing(value: unknown): unknown {
    return this.byValue ? cloneValue(value) : value;
  }

  /** A live value that this process holds, or `MISS`. It counts a hit but no miss. */
  peek(id: KeyId): unknown {
    const { memory, statistics, expiry } = this;
    const start = statistics.start();
    let value: unknown = MISS;
    if (memory !== undefined) value = memory.peek(id, expiry.renewal);
    else if (this.near !== undefined) value = this.near.peek(id);
    if (value === MISS) return MISS;
    if (expiry.fixed === undefined) this.renewInProcess(id);
    if (statistics.enabled) statistics.recordGet(true, start);
    return this.copiesReads ? cloneOfClone(value) : value;
  }

  /** After a key has changed, or may have: no earlier load may store it, and no near copy serve it. */
  invalidate(id: KeyId): void {
    this.loads.revoke(id);
    this.near?.invalidate(id);
  }

  /** As `invalidate`, for the keys with any of the tags, or else for all. */
  invalidateAll(tags?: readonly string[]): void {
    this.loads.revokeAll(tags);
    this.near?.invalidateAll();
  }

  /** Counts and publishes a failure of the engine, and gives it back. */
  failed(error: unknown): unknown {
    this.statistics.record('errors');
    if (errorChannel.hasSubscribers) errorChannel.publish({ cache: this.name, error } satisfies StoreErrorEvent);
    return error;
  }

  private renewInProcess(id: KeyId): void {
    const lifetime = this.memory && this.expiry.onAccess();
    if (lifetime !== undefined) this.memory?.renew(id, lifetime);
  }
}
