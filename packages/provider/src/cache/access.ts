import {
  MISS,
  chain,
  codeOf,
  defaultKey,
  ignore,
  isOutage,
  isThenable,
  run,
  type Awaitable,
  type Cache,
  type CacheAccess,
  type Found,
  type KeyId,
  type LoadJob,
  type LookupOptions,
  type PutRequest,
  type Steps,
} from '@jcache/cache-api';
import type { MemoryStore } from '../stores/memory/memory-store.js';
import type { StoredEntry } from '../stores/store.js';
import { knownPairId, parametersId } from '../values/flat-keys.js';
import { decodeKey, encodeKey, isOwnId } from '../values/keys.js';
import { clear, removeEverything, removeTagged } from './bulk-changes.js';
import { put, remove } from './changes.js';
import type { CacheContext } from './context.js';
import { readThrough } from './loads/read-through.js';
import { runLoad } from './loads/run-load.js';
import { UNSTORABLE, admitResult } from './loads/storing.js';
import { MissHistory } from './miss-history.js';
import { observed, readEntry, readValue, valueOf } from './reads.js';

/** A cache as the decorators see it. */
export class DecoratorAccess implements CacheAccess {
  readonly name: string;
  readonly local: boolean;
  readonly readsThrough: boolean;
  private readonly checksKeys: boolean;
  /** What this process holds, if a hit there needs no copy and no word with a custom expiry policy. */
  private readonly plainStore: MemoryStore | undefined;
  private readonly renewal: number | undefined;

  constructor(readonly context: CacheContext) {
    const { memory, near, expiry } = context;
    this.name = context.name;
    this.local = memory !== undefined;
    this.readsThrough = context.readsThrough;
    this.checksKeys = context.checkKey !== undefined;
    this.plainStore = context.copiesReads ? undefined : (near?.copies ?? (expiry.fixed && memory));
    this.renewal = near ? near.timeToIdle : expiry.renewal;
  }

  get cache(): Cache {
    return this.context.cache;
  }

  isOpen(): boolean {
    return this.context.open;
  }

  idOf(key: unknown): KeyId {
    return this.checksKeys ? this.context.idOf(key) : encodeKey(key);
  }

  idOfArguments(args: readonly unknown[]): KeyId {
    if (args.length === 1 && args[0] != null) return this.idOf(args[0]);
    return (this.checksKeys ? undefined : parametersId(args)) ?? this.idOf(defaultKey(args));
  }

  keyOf(id: KeyId): unknown {
    return decodeKey(id);
  }

  peek(id: KeyId): unknown {
    const { context, plainStore } = this;
    if (!context.open) return MISS;
    return plainStore === undefined || context.statistics.enabled
      ? context.peek(id)
      : plainStore.peek(id, this.renewal);
  }

  peekPromise(id: KeyId): Promise<unknown> | typeof MISS {
    const { context, plainStore } = this;
    if (!context.open) return MISS;
    if (plainStore !== undefined && !context.statistics.enabled) return plainStore.peekPromise(id, this.renewal);
    const value = context.peek(id);
    return value === MISS ? MISS : Promise.resolve(value);
  }

  glance(key: unknown, promised: boolean): unknown {
    return isOwnId(key) ? this.glanceAt(key, promised) : MISS;
  }

  glanceAtPair(first: unknown, second: unknown, promised: boolean): unknown {
    const id = knownPairId(first, second);
    return id === undefined ? MISS : this.glanceAt(id, promised);
  }

  countMiss(): void {
    this.context.statistics.recordGet(false, 0);
  }

  fetch(id: KeyId): Promise<unknown> {
    return readValue(this.context, id) as Promise<unknown>;
  }

  lookup(id: KeyId, options: LookupOptions): Awaitable<Found | undefined> {
    const { context } = this;
    context.requireOpen();
    const near = context.near === undefined ? MISS : context.peek(id);
    if (near !== MISS) return { value: near, promised: true, staleFor: undefined };
    const start = context.statistics.start();
    const read = readEntry(context, id, options.staleHitWithin !== undefined);
    if (isThenable(read)) return (read as Promise<StoredEntry>).then((entry) => this.judge(id, entry, options, start));
    return this.judge(id, read, options, start);
  }

  lookupStale(id: KeyId): Awaitable<Found | undefined> {
    const { context } = this;
    return chain(observed(context, context.store.get(id, { stale: true })), (entry) => entry && this.found(entry));
  }

  explainMiss(id: KeyId): string {
    const { context } = this;
    if (context.loads.newest(id) !== undefined) return 'another call is loading this key';
    if (context.history === undefined) {
      context.history = new MissHistory();
      context.memory?.subscribe(context.history.record);
    }
    const unknown = this.local ? 'nothing was stored under this key' : 'the engine has no live entry under this key';
    return context.history.explain(id) ?? unknown;
  }

  load(job: LoadJob): unknown {
    return runLoad(job);
  }

  put(id: KeyId, result: unknown, request: PutRequest): Awaitable<void> {
    const { context } = this;
    const value = admitResult(context, result, request);
    if (value === UNSTORABLE) return run(this.forget(id));
    return run(this.orForget(id, put(context, id, value, false, request)));
  }

  evict(id: KeyId): Awaitable<void> {
    return run(this.orForget(id, remove(this.context, id, false)));
  }

  discard(id?: KeyId): void {
    const { memory, locks } = this.context;
    if (memory === undefined) return;
    const ids = id === undefined ? [...memory.scan()].map(([entry]) => entry.id) : [id];
    for (const pending of ids) if (id === undefined || locks.isHeld(pending)) void run(this.forget(pending));
  }

  clear(): Awaitable<void> {
    return run(this.orForgetAll(clear(this.context)));
  }

  removeAll(): Awaitable<void> {
    return run(this.orForgetAll(removeEverything(this.context)));
  }

  evictTags(tags: readonly string[]): Awaitable<void> {
    return run(removeTagged(this.context, tags));
  }

  private glanceAt(id: KeyId, promised: boolean): unknown {
    const { context, plainStore: store } = this;
    if (store === undefined || this.checksKeys || !context.open || context.statistics.enabled) return MISS;
    return promised ? store.peekPromise(id, this.renewal) : store.peek(id, this.renewal);
  }

  private found(entry: StoredEntry): Found {
    return { value: valueOf(this.context, entry), promised: entry.promised ?? true, staleFor: entry.staleFor };
  }

  private judge(
    id: KeyId,
    entry: StoredEntry | undefined,
    { staleHitWithin = 0, canWait }: LookupOptions,
    start: number,
  ): Awaitable<Found | undefined> {
    const { context } = this;
    let found: Found | undefined;
    try {
      if (entry !== undefined && (entry.staleFor === undefined || entry.staleFor < staleHitWithin))
        found = this.found(entry);
    } finally {
      context.statistics.recordGet(found !== undefined, start);
    }
    if (found !== undefined || !context.readsThrough) return found;

    const loading = readThrough(context, id, canWait);
    if (canWait || !isThenable(loading)) {
      return chain(loading, (value) => (value == null ? undefined : { value, promised: false, staleFor: undefined }));
    }
    // A synchronous method answers by itself, and so has no use for the loader's result or failure.
    loading.then(undefined, ignore);
    return undefined;
  }

  /** Drops a key past the writer and the locks. On a remote store that is retried until it goes through. */
  private *forget(id: KeyId, engineIsUp = true): Steps<void> {
    const { memory, remote } = this.context;
    memory?.remove(id);
    remote?.owedKeys.add(id);
    this.context.invalidate(id);
    if (remote && engineIsUp) yield remote.owedKeys.settle().catch(ignore);
  }

  /** A put that failed is made up for by an eviction: repeated later, it could overwrite a newer value. */
  private *orForget(id: KeyId, change: Steps<unknown>): Steps<void> {
    try {
      yield* change;
    } catch (error) {
      const applied = codeOf(error) === 'JCACHE_LISTENER_FAILED';
      if (!applied && this.context.open) yield* this.forget(id, !isOutage(error));
      throw error;
    }
  }

  private *orForgetAll(change: Steps<void>): Steps<void> {
    this.context.requireOpen();
    try {
      yield* change;
    } catch (error) {
      this.context.memory?.clear();
      this.context.remote?.owedKeys.addAll();
      this.context.invalidateAll();
      throw error;
    }
  }
}
